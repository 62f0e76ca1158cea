/* A datagram that does not fit one packet reaches the interface in IP fragments, which lwIP drops.
   Those, and the SYN of a service's caller, are the only frames that the stand-in makes. */

#include "stand-in.h"

enum { LINK_HEADER = 14, IP_HEADER = 20, UDP_HEADER = 8, PER_FRAGMENT = 1480 };
enum { IPV4 = 0x0800, TCP = 6, UDP = 17, MORE_FRAGMENTS = 0x2000, TCP_HEADER = 20, SYN = 2 };

static bool has_reached_lwip;

err_t ethernet_input(struct pbuf *packet, struct netif *interface) {
    has_reached_lwip = true;
    pbuf_free(packet);
    return ERR_OK;
}

static void put(uint8_t *at, uint16_t word) {
    at[0] = word >> 8;
    at[1] = word;
}

static uint32_t sum(const uint8_t *bytes, uint32_t len) {
    uint32_t total = 0;
    for (uint32_t at = 0; at < len; at++) total += at % 2 ? bytes[at] : bytes[at] << 8;
    return total;
}

static uint16_t checksum(uint32_t total) { return 0xFFFF - total % 0xFFFF; }

void receive_in_fragments(struct message message, uint16_t port, const uint8_t *payload) {
    static uint8_t udp[UDP_HEADER + TCP_WND], frame[LINK_HEADER + IP_HEADER + PER_FRAGMENT];
    static uint16_t id;
    uint8_t *ip = frame + LINK_HEADER;
    uint32_t len = UDP_HEADER + message.len;
    put(ip - 2, IPV4);
    ip[0] = 0x45;
    put(ip + 4, ++id);
    ip[9] = UDP;
    memcpy(ip + 12, &message.a, 4);
    memcpy(ip + 16, &machine.address, 4);

    put(udp, message.b);
    put(udp + 2, port);
    put(udp + 4, len);
    put(udp + 6, 0);
    memcpy(udp + UDP_HEADER, payload, message.len);
    put(udp + 6, checksum(sum(ip + 12, 8) + UDP + len + sum(udp, len)));

    for (uint32_t at = 0; at < len; at += PER_FRAGMENT) {
        bool is_last = len - at <= PER_FRAGMENT;
        uint32_t part = is_last ? len - at : PER_FRAGMENT;
        put(ip + 2, IP_HEADER + part);
        put(ip + 6, at / 8 | (is_last ? 0 : MORE_FRAGMENTS));
        put(ip + 10, 0);
        put(ip + 10, checksum(sum(ip, IP_HEADER)));
        memcpy(ip + IP_HEADER, udp + at, part);
        netif_list->input(radio_packet(frame, LINK_HEADER + IP_HEADER + part), netif_list);
    }
}

bool lets_in(uint16_t port) {
    uint8_t frame[LINK_HEADER + IP_HEADER + TCP_HEADER] = {0}, *ip = frame + LINK_HEADER;
    put(ip - 2, IPV4);
    ip[0] = 0x45;
    ip[9] = TCP;
    put(ip + IP_HEADER + 2, port);
    ip[IP_HEADER + 13] = SYN;
    has_reached_lwip = false;
    netif_list->input(radio_packet(frame, sizeof frame), netif_list);
    return has_reached_lwip;
}
