/* The callbacks that TCP makes to the board. */

#include "tcp.h"

enum { FAST_TIMER_MS = 250 };

static void offer_refused(void *unused);

static void reset_link(struct link *link) {
    send(TCP_ABORT, link->id, 0, NULL, 0);
    end_link(link, ERR_ABRT);
}

/* lwIP goes on using the pcb unless the callback says that it is gone. */
static bool survived(struct link *link, err_t result) {
    RULE((result == ERR_ABRT) == !link->pcb,
         "a callback must return ERR_ABRT exactly when it has ended its connection");
    return link->pcb;
}

static void deliver(struct link *link) {
    static os_timer_t timer;
    while (link->refused || link->arriving_len > 0) {
        if (link->closed || !link->on_receive) return reset_link(link);
        struct pbuf *packet = link->refused;
        link->refused = NULL;
        if (!packet) {
            uint32_t len = link->arriving_len < TCP_MSS ? link->arriving_len : TCP_MSS;
            packet = radio_packet(link->arriving, len);
            memmove(link->arriving, link->arriving + len, link->arriving_len -= len);
            link->pcb->rcv_wnd -= len;
        }
        err_t result = link->on_receive(link->argument, link->pcb, packet, ERR_OK);
        if (!survived(link, result)) return;
        if (result != ERR_OK) {
            link->refused = packet;
            call_later(&timer, FAST_TIMER_MS, offer_refused);
            break;
        }
    }
    /* Like lwIP 1.4.0, it announces the end even before a refused packet. */
    if (link->peer_finished && link->arriving_len == 0 && !link->finish_announced) {
        link->finish_announced = true;
        if (link->on_receive) survived(link, link->on_receive(link->argument, link->pcb, NULL, ERR_OK));
    }
}

static void offer_refused(void *unused) {
    for (struct link *link = links; link < links + MAX_LINKS; link++) {
        if (link->pcb && link->refused) deliver(link);
    }
}

static void acknowledge(struct link *link, uint32_t count) {
    link->pcb->snd_buf += count;
    for (uint32_t left = count; left > 0;) {
        struct tcp_seg *first = link->pcb->unacked;
        uint32_t open = first->len - first->acknowledged, piece = left < open ? left : open;
        left -= piece;
        if ((first->acknowledged += piece) == first->len) {
            link->pcb->snd_queuelen--;
            free_first_segment(&link->pcb->unacked);
        }
    }
    if (link->on_sent && !survived(link, link->on_sent(link->argument, link->pcb, count))) return;
    if (!link->closed) tcp_output(link->pcb);
    finish_closing(link);
}

static void arrive(struct link *listener, uint32_t id, uint32_t address, uint16_t port) {
    struct tcp_pcb *pcb = tcp_new();
    if (!pcb) return send(TCP_ABORT, id, 0, NULL, 0);
    struct link *link = link_of(pcb);
    link->id = id;
    link->established = true;
    pcb->remote_ip.addr = address;
    pcb->remote_port = port;
    pcb->local_port = listener->pcb->local_port;
    transmit_empty_segment();
    err_t result = listener->on_accept(listener->argument, pcb, ERR_OK);
    if (survived(link, result) && result != ERR_OK) reset_link(link);
}

/* Further callers wait, as they do when lwIP ignores their SYN. */
uint32_t room_for_callers(void) {
    uint32_t established = 0;
    for (struct link *link = links; link < links + MAX_LINKS; link++) {
        established += link->pcb && link->established && !link->closed;
    }
    bool listening = listener && listener->on_accept;
    return listening && established < max_established ? max_established - established : 0;
}

void lose_connections(void) {
    for (struct link *link = links; link < links + MAX_LINKS; link++) {
        if (link->pcb && link != listener && !link->has_port) reset_link(link);
    }
}

/* The payload has the caller's address, and the port that it calls. */
static void answer_call(struct message message, const uint32_t *payload) {
    for (struct link *link = links; link < links + MAX_LINKS; link++) {
        if (!link->pcb || !link->has_port || link->pcb->local_port != payload[1]) continue;
        if (!room_for_callers() || !lets_in(payload[1])) return;
        send(TCP_ADMIT, message.a, 0, NULL, 0);
        return arrive(link, message.a, payload[0], message.b);
    }
}

void handle_tcp_event(struct message message, const uint8_t *payload) {
    const uint32_t *words = (const uint32_t *)payload;
    if (message.kind == ARRIVED) return arrive(listener, message.a, words[0], message.b);
    if (message.kind == CALLING) return answer_call(message, words);
    struct link *link = links;
    /* An earlier callback may have ended the connection. */
    while (!link->pcb || link->id != message.a) if (++link == links + MAX_LINKS) return;
    switch (message.kind) {
    case CONNECTED:
        link->established = true;
        survived(link, link->on_connect(link->argument, link->pcb, ERR_OK));
        break;
    case DATA:
        memcpy(link->arriving + link->arriving_len, payload, message.len);
        link->arriving_len += message.len;
        deliver(link);
        break;
    case FINISHED:
        link->peer_finished = true;
        transmit_empty_segment();
        deliver(link);
        break;
    case ACKNOWLEDGED:
        acknowledge(link, message.b);
        break;
    case FAILED:
        end_link(link, ERR_RST);
        break;
    }
}
