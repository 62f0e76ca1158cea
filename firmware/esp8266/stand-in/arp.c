/* ARP. Every host is on, but 127.54.0.x only for a while after each datagram that it sends. That
   lets a test switch members off. */

#include "stand-in.h"

enum { TABLE_SIZE = 10, HOSTS = 32, SWITCHED_PREFIX = 0x00367F };
enum { ON_US = 3000000, PENDING_US = 10000000 };

/* When each was last heard, and when a datagram last began to wait for it. Zero is never. */
static struct host { uint32_t heard_us, pending_us; } hosts[HOSTS];

static struct host *switched_host(uint32_t address) {
    return (address & 0xFFFFFF) == SWITCHED_PREFIX && address >> 24 < HOSTS ? &hosts[address >> 24] : NULL;
}

static bool is_within(uint32_t since_us, uint32_t us) { return since_us && system_get_time() - since_us < us; }

static bool is_on(uint32_t address) {
    struct host *host = switched_host(address);
    return !host || is_within(host->heard_us, ON_US);
}

void arp_hear(uint32_t address) {
    struct host *host = switched_host(address);
    if (host) *host = (struct host){.heard_us = system_get_time()};
}

bool arp_deliver(uint32_t address) {
    if (is_on(address)) return true;
    struct host *host = switched_host(address);
    if (!is_within(host->pending_us, PENDING_US)) host->pending_us = system_get_time();
    uint32_t pending = 0;
    for (uint32_t at = 0; at < HOSTS; at++) pending += is_within(hosts[at].pending_us, PENDING_US);
    RULE(pending < TABLE_SIZE, "datagrams to hosts that are off must not fill the ARP table");
    return false;
}

void etharp_tmr(void) {
    for (struct host *host = hosts; host < hosts + HOSTS; host++) {
        if (host->pending_us) host->pending_us -= PENDING_US / 2;
    }
}

int8_t etharp_find_addr(struct netif *interface, ip_addr_t *host, struct eth_addr **link_address,
                        ip_addr_t **entry) {
    return is_on(host->addr) ? 0 : -1;
}
