/* A heap as small as the chip's, and lwIP's packet buffers. */

#include "stand-in.h"

extern uint8_t _heap_start[];

/* What SDK v3.0.6 takes in statics, and an estimate of what it allocates to join a network. */
enum { SDK_STATICS = 26112, SDK_ALLOCATIONS = 4096, HEAP_END = 0x3FFFC000 };
enum { FREE = 0xF4EEB10C, TAKEN = 0x7A4EB10C };
/* With our larger struct, as much as lwIP's room for the headers below the payload. */
enum { HEADROOM = 84 };
enum { RADIO_BUFFERS = 7 };

struct block { uint32_t size, state; };

uint32_t lowest_free_heap;
static uint32_t free_heap;
static struct block *first;
static struct { struct pbuf packet; bool held; uint8_t bytes[1516]; } radio[RADIO_BUFFERS];

void start_heap(void) {
    first = (struct block *)(_heap_start + SDK_STATICS + SDK_ALLOCATIONS);
    RULE((uint32_t)(first + 1) < HEAP_END, "the statics and the stack must leave the SDK its RAM");
    *first = (struct block){HEAP_END - (uint32_t)first, FREE};
    lowest_free_heap = free_heap = first->size;
}

static struct block *after(struct block *block) {
    struct block *next = (struct block *)((uint8_t *)block + block->size);
    if ((uint32_t)next == HEAP_END) return NULL;
    RULE(next->state == FREE || next->state == TAKEN, "writes must stay within their heap block");
    return next;
}

uint32_t system_get_free_heap_size(void) { return free_heap; }

/* A block counts once another is taken or the turn ends. One that is freed at once was only a way
   of measuring the heap, and may be all of it. */
void note_free_heap(void) {
    if (free_heap < lowest_free_heap) lowest_free_heap = free_heap;
}

void *pvPortMalloc(size_t size, const char *file, unsigned line, bool iram) {
    size = (size + sizeof(struct block) + 7) & ~7;
    for (struct block *block = first, *next; block; block = after(block)) {
        if (block->state != FREE) continue;
        while ((next = after(block)) && next->state == FREE) block->size += next->size;
        if (block->size < size) continue;
        if (block->size > size) {
            *(struct block *)((uint8_t *)block + size) = (struct block){block->size - size, FREE};
        }
        *block = (struct block){size, TAKEN};
        note_free_heap();
        free_heap -= size;
        return block + 1;
    }
    return NULL;
}

void vPortFree(void *pointer, const char *file, unsigned line) {
    struct block *block = (struct block *)pointer - 1;
    RULE(block->state == TAKEN, "a heap block must be freed once");
    after(block);
    block->state = FREE;
    free_heap += block->size;
    /* Whoever reads it later gets nonsense. */
    memset(pointer, 0xDD, block->size - sizeof *block);
}

struct pbuf *pbuf_alloc(pbuf_layer layer, uint16_t len, pbuf_type kind) {
    RULE(layer == PBUF_TRANSPORT && kind == PBUF_RAM, "the stand-in has only transport pbufs");
    struct pbuf *packet = pvPortMalloc(sizeof *packet + HEADROOM + len, "", 0, false);
    if (packet) *packet = (struct pbuf){NULL, (uint8_t *)(packet + 1) + HEADROOM, len, len, .ref = 1};
    return packet;
}

/* The payload is not aligned, as on the chip. */
struct pbuf *radio_packet(const void *bytes, uint32_t len) {
    for (int i = 0; i < RADIO_BUFFERS; i++) {
        if (radio[i].held) continue;
        radio[i].held = true;
        radio[i].packet =
            (struct pbuf){NULL, memcpy(radio[i].bytes + 1, bytes, len), len, len, .ref = 1};
        radio[i].packet.radio_buffer_held = &radio[i].held;
        return &radio[i].packet;
    }
    broken_rule("received packets must be freed, or the radio runs out of buffers");
}

void pbuf_ref(struct pbuf *packet) { packet->ref++; }

uint8_t pbuf_free(struct pbuf *packet) {
    if ((uint32_t)packet >= (uint32_t)first) {
        RULE(((struct block *)packet - 1)->state == TAKEN, "a packet must be freed once");
        if (--packet->ref > 0) return 0;
        vPortFree(packet, "", 0);
    } else {
        RULE(*packet->radio_buffer_held, "a received packet must be freed once");
        *packet->radio_buffer_held = false;
    }
    return 1;
}
