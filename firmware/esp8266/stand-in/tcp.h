/* What the two halves of the stand-in's TCP share. */

#pragma once
#include "stand-in.h"

enum { MAX_LINKS = 24 };

/* What lwIP keeps in a pcb, and the bytes that are still on their way to it. */
struct link {
    struct tcp_pcb *pcb;
    /* The runner's number for the connection. */
    uint32_t id;
    /* A service's listener, whose port the runner has opened. */
    bool has_port;
    bool established, peer_finished, finish_announced, closed;
    void *argument;
    err_t (*on_accept)(void *, struct tcp_pcb *, err_t);
    err_t (*on_connect)(void *, struct tcp_pcb *, err_t);
    err_t (*on_receive)(void *, struct tcp_pcb *, struct pbuf *, err_t);
    err_t (*on_sent)(void *, struct tcp_pcb *, uint16_t);
    void (*on_error)(void *, err_t);
    struct pbuf *refused;
    uint32_t arriving_len;
    uint8_t arriving[TCP_WND];
};

extern struct link links[MAX_LINKS], *listener;
extern uint32_t max_established;

struct link *link_of(struct tcp_pcb *pcb);
/* Frees the pcb, after telling its owner unless the error is ERR_OK. */
void end_link(struct link *link, err_t error);
void free_first_segment(struct tcp_seg **list);
void transmit_empty_segment(void);
void finish_closing(struct link *link);
