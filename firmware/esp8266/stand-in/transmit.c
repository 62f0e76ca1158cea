/* The radio's transmit buffers, and the interface by which lwIP reaches them. */

#include "stand-in.h"

enum { TRANSMIT_BUFFERS = 8 };
/* The driver's own result, which lwIP passes on. */
enum { REFUSED = 1 };

static struct pbuf *transmitting[TRANSMIT_BUFFERS];
static uint32_t transmitting_len;

/* The radio holds a reference to the packet until its buffer is free again. */
static err_t driver_output(struct netif *interface, struct pbuf *packet) {
    if (transmitting_len == TRANSMIT_BUFFERS) return REFUSED;
    pbuf_ref(transmitting[transmitting_len++] = packet);
    if (packet->leave) packet->leave(packet);
    return ERR_OK;
}

static struct netif station;
struct netif *netif_list;

void start_interface(void) {
    station.ip_addr.addr = machine.address;
    station.netmask.addr = 0xFF;
    station.input = ethernet_input;
    station.linkoutput = driver_output;
    netif_list = &station;
}

err_t transmit(struct pbuf *packet, void (*leave)(struct pbuf *), uint32_t to, uint16_t port) {
    packet->leave = leave;
    packet->to = to;
    packet->port = port;
    return station.linkoutput(&station, packet);
}

/* The SDK does this in a task of its own, so never during a turn or a run of arrivals. */
void free_transmit_buffers(void) {
    while (transmitting_len > 0) pbuf_free(transmitting[--transmitting_len]);
}
