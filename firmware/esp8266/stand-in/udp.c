/* UDP. The runner's loopback has no multicast, so mDNS goes nowhere.

   The runner has one UDP port for the engine. What comes to it from 127.53.x.y counts as sent to the name server
   by 192.168.x.y, so that a test can be a station of the access point, or a stranger. */

#include "stand-in.h"

enum { DNS_PORT = 53, MDNS_PORT = 5353, LARGEST_DATAGRAM = 1472, SERVICE_SOCKETS = 4 };
/* The first two bytes of an address: 127.53 and 192.168. */
enum { PREFIX = 0xFFFF, RUNNERS_PREFIX = 0x357F, STATIONS_PREFIX = 0xA8C0 };

static struct udp_pcb *cluster, *dns;
/* The services' sockets, by the runner's numbers. */
static struct udp_pcb *others[SERVICE_SOCKETS];

static int number_of(struct udp_pcb *pcb) {
    for (int number = 0; number < SERVICE_SOCKETS; number++) {
        if (others[number] == pcb) return number;
    }
    return -1;
}

static err_t bind_other(struct udp_pcb *pcb) {
    RULE(context == TASK, "a callback must not open a port");
    int number = number_of(NULL);
    if (number < 0) return ERR_USE;
    send(UDP_BIND, number, pcb->local_port, NULL, 0);
    if (!receive(NULL, 0).a) return ERR_USE;
    others[number] = pcb;
    return ERR_OK;
}

static uint32_t with_prefix(uint32_t address, uint32_t prefix) { return (address & ~PREFIX) | prefix; }

struct udp_pcb *udp_new(void) {
    RULE(context > INIT, "sockets must wait until the SDK has started");
    struct udp_pcb *pcb = pvPortMalloc(sizeof *pcb, "", 0, false);
    return pcb ? memset(pcb, 0, sizeof *pcb) : NULL;
}

/* Many nodes share the runner's address, so the cluster's socket gets the runner's port. */
err_t udp_bind(struct udp_pcb *pcb, ip_addr_t *address, uint16_t port) {
    RULE_IN_RAM(address);
    pcb->local_port = port;
    if (port == MDNS_PORT) return ERR_OK;
    if (port == DNS_PORT) {
        if (dns) return ERR_USE;
        dns = pcb;
        return ERR_OK;
    }
    if (cluster) return bind_other(pcb);
    pcb->local_port = machine.port;
    cluster = pcb;
    return ERR_OK;
}

void udp_remove(struct udp_pcb *pcb) {
    if (pcb == cluster) cluster = NULL;
    if (pcb == dns) dns = NULL;
    int number = number_of(pcb);
    if (number >= 0) {
        others[number] = NULL;
        send(UDP_UNBIND, number, 0, NULL, 0);
    }
    vPortFree(pcb, "", 0);
}

void udp_recv(struct udp_pcb *pcb,
              void (*callback)(void *, struct udp_pcb *, struct pbuf *, ip_addr_t *, uint16_t),
              void *argument) {
    pcb->received = callback;
    pcb->argument = argument;
}

static void leave_for_runner(struct pbuf *packet) {
    send(UDP_SEND, packet->to, packet->port, packet->payload, packet->len);
}

err_t udp_sendto(struct udp_pcb *pcb, struct pbuf *packet, ip_addr_t *address, uint16_t port) {
    RULE_IN_RAM(address);
    RULE_IN_RAM(packet->payload);
    RULE(packet->len <= LARGEST_DATAGRAM, "a datagram must fit one frame");
    if (!is_online()) return ERR_RTE;
    if (!arp_deliver(address->addr)) return ERR_OK;
    int number = number_of(pcb);
    if (number >= 0) {
        /* It still takes a transmit buffer, below. */
        send(UDP_SEND_FROM, address->addr, number << 16 | port, packet->payload, packet->len);
    }
    uint32_t to = pcb == dns ? with_prefix(address->addr, RUNNERS_PREFIX) : address->addr;
    return transmit(packet, pcb == cluster || pcb == dns ? leave_for_runner : NULL, to, port);
}

/* The stand-in's DHCP names no name server. */
ip_addr_t dns_getserver(uint8_t index) { return (ip_addr_t){0}; }
void dns_setserver(uint8_t index, ip_addr_t *server) { RULE_IN_RAM(server); }

static err_t change_group(ip_addr_t *interface, ip_addr_t *group) {
    RULE_IN_RAM(interface);
    RULE((group->addr & 0xF0) == 0xE0, "a group's address must be a multicast address");
    return ERR_OK;
}

err_t igmp_joingroup(ip_addr_t *interface, ip_addr_t *group) { return change_group(interface, group); }
err_t igmp_leavegroup(ip_addr_t *interface, ip_addr_t *group) { return change_group(interface, group); }

void handle_datagram(struct message message, const uint8_t *payload) {
    arp_hear(message.a);
    bool is_query = message.kind == DATAGRAM && (message.a & PREFIX) == RUNNERS_PREFIX;
    struct udp_pcb *pcb = message.kind == DATAGRAM_AT ? others[message.b >> 16] : is_query ? dns : cluster;
    if (!pcb || !pcb->received) return;
    if (message.len > LARGEST_DATAGRAM) return receive_in_fragments(message, pcb->local_port, payload);
    ip_addr_t from = {is_query ? with_prefix(message.a, STATIONS_PREFIX) : message.a};
    pcb->received(pcb->argument, pcb, radio_packet(payload, message.len), &from, message.b);
}
