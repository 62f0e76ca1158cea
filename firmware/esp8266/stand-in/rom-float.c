/* The ROM's floating-point routines, computed by the runner. Numbers pass as their bits, in the
   same registers as floats would. cli/toolchain/src/emulator/float.rs has the same list. */

#include "stand-in.h"

static uint64_t compute(uint32_t operation, uint64_t x, uint64_t y) {
    send(FLOAT, operation, 0, (uint64_t[]){x, y}, 2 * sizeof x);
    struct message reply = receive(NULL, 0);
    return (uint64_t)reply.b << 32 | reply.a;
}

#define BINARY(operation, type, name) type name(type x, type y) { return compute(operation, x, y); }
#define UNARY(operation, to, name, from) to name(from x) { return compute(operation, x, 0); }

BINARY(0, uint32_t, __addsf3)
BINARY(1, uint32_t, __subsf3)
BINARY(2, uint32_t, __mulsf3)
BINARY(3, uint64_t, __adddf3)
BINARY(4, uint64_t, __subdf3)
BINARY(5, uint64_t, __muldf3)
BINARY(6, uint64_t, __divdf3)
UNARY(7, uint64_t, __extendsfdf2, uint32_t)
UNARY(8, uint32_t, __truncdfsf2, uint64_t)
UNARY(9, uint32_t, __fixdfsi, uint64_t)
UNARY(10, uint32_t, __fixunsdfsi, uint64_t)
UNARY(11, uint32_t, __fixunssfsi, uint32_t)
UNARY(12, uint64_t, __floatsidf, uint32_t)
UNARY(13, uint64_t, __floatunsidf, uint32_t)
UNARY(14, uint32_t, __floatsisf, uint32_t)
UNARY(15, uint32_t, __floatunsisf, uint32_t)
