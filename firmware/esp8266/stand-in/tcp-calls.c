/* The calls that the board makes to TCP. */

#include "tcp.h"

struct link links[MAX_LINKS], *listener;
struct tcp_pcb *tcp_tw_pcbs;
/* Empty: the board looks here for handshakes and closes, which the runner's system does for us. */
struct tcp_pcb *tcp_active_pcbs;
uint32_t max_established = 5;

struct link *link_of(struct tcp_pcb *pcb) {
    for (struct link *link = links; pcb && link < links + MAX_LINKS; link++) {
        if (link->pcb == pcb && !link->closed) return link;
    }
    broken_rule("a pcb must not be used once it is closed or has failed");
}

void free_first_segment(struct tcp_seg **list) {
    struct tcp_seg *first = *list;
    *list = first->next;
    pbuf_free(first->p);
    vPortFree(first, "", 0);
}

void end_link(struct link *link, err_t error) {
    struct tcp_pcb *pcb = link->pcb;
    link->pcb = NULL;
    while (pcb->unacked) free_first_segment(&pcb->unacked);
    if (link->refused) pbuf_free(link->refused);
    if (error == ERR_OK && link->established && !link->peer_finished) {
        /* Whoever closes first keeps the pcb, in TIME_WAIT. */
        pcb->next = tcp_tw_pcbs;
        tcp_tw_pcbs = pcb;
        return;
    }
    if (error != ERR_OK && link->on_error) link->on_error(link->argument, error);
    vPortFree(pcb, "", 0);
}

int8_t espconn_tcp_set_max_con(uint8_t count) {
    RULE(count >= 1 && count <= 15, "the SDK allows 1 to 15 connections");
    max_established = count;
    return 0;
}

struct tcp_pcb *tcp_new(void) {
    RULE(context > INIT, "sockets must wait until the SDK has started");
    struct link *link = links;
    while (link->pcb) if (++link == links + MAX_LINKS) return NULL;
    struct tcp_pcb *pcb = pvPortMalloc(sizeof *pcb, "", 0, false);
    if (!pcb) return NULL;
    *pcb = (struct tcp_pcb){.snd_buf = TCP_SND_BUF, .rcv_wnd = TCP_WND, .rcv_ann_wnd = TCP_WND};
    pcb->mss = TCP_MSS;
    memset(link, 0, offsetof(struct link, arriving));
    link->id = -1;
    return link->pcb = pcb;
}

/* The SDK's lwIP is built without SO_REUSE, so even a closed connection keeps its port. */
static bool is_held(uint16_t port) {
    for (struct tcp_pcb *pcb = tcp_tw_pcbs; pcb; pcb = pcb->next) {
        if (pcb->local_port == port) return true;
    }
    for (struct link *link = links; link < links + MAX_LINKS; link++) {
        if (link->pcb && link->pcb->local_port == port) return true;
    }
    return false;
}

static bool open_runners_port(struct tcp_pcb *pcb, uint16_t port) {
    RULE(context == TASK, "a callback must not open a port");
    send(TCP_LISTEN, port, 0, NULL, 0);
    pcb->local_port = receive(NULL, 0).a;
    return link_of(pcb)->has_port = pcb->local_port;
}

/* Many nodes share the runner's address, so the first listener, the API's, gets the runner's port. */
err_t tcp_bind(struct tcp_pcb *pcb, ip_addr_t *address, uint16_t port) {
    RULE_IN_RAM(address);
    if (!listener) {
        link_of(pcb)->pcb->local_port = machine.port;
        return ERR_OK;
    }
    return !(port && is_held(port)) && open_runners_port(pcb, port) ? ERR_OK : ERR_USE;
}

/* Like lwIP's, it frees the pcb that it is given, and does not ask whether that was bound. */
struct tcp_pcb *tcp_listen_with_backlog(struct tcp_pcb *pcb, uint8_t backlog) {
    if (listener && !link_of(pcb)->has_port && !open_runners_port(pcb, pcb->local_port)) return NULL;
    struct tcp_pcb *replacement = tcp_new();
    if (!replacement) return NULL;
    replacement->local_port = pcb->local_port;
    replacement->prio = pcb->prio;
    link_of(replacement)->has_port = link_of(pcb)->has_port;
    end_link(link_of(pcb), ERR_OK);
    if (!listener) listener = link_of(replacement);
    return replacement;
}

err_t tcp_connect(struct tcp_pcb *pcb, ip_addr_t *address, uint16_t port,
                  err_t (*connected)(void *, struct tcp_pcb *, err_t)) {
    RULE(context == TASK, "a callback must not start a connection");
    RULE_IN_RAM(address);
    struct link *link = link_of(pcb);
    send(TCP_CONNECT, address->addr, port, NULL, 0);
    struct message reply = receive(NULL, 0);
    if (!reply.b) return ERR_RTE;
    link->id = reply.a;
    link->on_connect = connected;
    pcb->remote_ip = *address;
    pcb->remote_port = port;
    return ERR_OK;
}

void tcp_arg(struct tcp_pcb *pcb, void *argument) { link_of(pcb)->argument = argument; }

void tcp_accept(struct tcp_pcb *pcb, err_t (*callback)(void *, struct tcp_pcb *, err_t)) {
    link_of(pcb)->on_accept = callback;
}

void tcp_recv(struct tcp_pcb *pcb,
              err_t (*callback)(void *, struct tcp_pcb *, struct pbuf *, err_t)) {
    link_of(pcb)->on_receive = callback;
}

void tcp_sent(struct tcp_pcb *pcb, err_t (*callback)(void *, struct tcp_pcb *, uint16_t)) {
    link_of(pcb)->on_sent = callback;
}

void tcp_err(struct tcp_pcb *pcb, void (*callback)(void *, err_t)) {
    link_of(pcb)->on_error = callback;
}

void tcp_recved(struct tcp_pcb *pcb, uint16_t len) {
    struct link *link = link_of(pcb);
    RULE(pcb->rcv_wnd + len <= TCP_WND, "the window must reopen by no more than was received");
    pcb->rcv_wnd += len;
    send(TCP_RECEIVED, link->id, len, NULL, 0);
}

/* Like lwIP's, it takes the heap for a whole segment, however little is written. */
static struct tcp_seg *new_segment(struct tcp_pcb *pcb) {
    struct pbuf *packet = pbuf_alloc(PBUF_TRANSPORT, pcb->mss, PBUF_RAM);
    if (!packet) return NULL;
    struct tcp_seg *segment = pvPortMalloc(sizeof *segment, "", 0, false);
    if (segment) *segment = (struct tcp_seg){.p = packet};
    if (!segment) pbuf_free(packet);
    return segment;
}

static uint32_t room_in(struct tcp_seg *segment) {
    return segment->sent ? 0 : segment->p->len - segment->len;
}

/* Adds all the segments that `len` more bytes need, or none. */
static bool make_room(struct tcp_pcb *pcb, uint32_t len) {
    struct tcp_seg **end = &pcb->unacked;
    uint32_t room = 0, count = pcb->snd_queuelen;
    for (; *end; end = &(*end)->next) room += room_in(*end);
    for (struct tcp_seg **at = end; room < len; at = &(*at)->next, room += pcb->mss) {
        if (++count > TCP_SND_QUEUELEN || !(*at = new_segment(pcb))) {
            while (*end) free_first_segment(end);
            return false;
        }
    }
    pcb->snd_queuelen = count;
    return true;
}

err_t tcp_write(struct tcp_pcb *pcb, const void *bytes, uint16_t len, uint8_t flags) {
    struct link *link = link_of(pcb);
    RULE(link->established, "a connection must be established to be written to");
    RULE(flags & TCP_WRITE_FLAG_COPY, "written bytes must be copied");
    if (len > 0) RULE_IN_RAM(bytes);
    RULE(len <= pcb->snd_buf, "a write must fit the send buffer");
    if (!make_room(pcb, len)) return ERR_MEM;
    for (struct tcp_seg *segment = pcb->unacked; len > 0; segment = segment->next) {
        uint32_t room = room_in(segment), piece = len < room ? len : room;
        memcpy(segment->p->payload + segment->len, bytes, piece);
        segment->len += piece;
        pcb->snd_buf -= piece;
        bytes = (const uint8_t *)bytes + piece;
        len -= piece;
    }
    return ERR_OK;
}

/* A frame can outlast its connection. */
static void leave_for_runner(struct pbuf *packet) {
    for (struct link *link = links; link < links + MAX_LINKS; link++) {
        if (link->pcb && link->id == packet->to) send(TCP_WRITE, link->id, 0, packet->payload, packet->len);
    }
}

/* lwIP counts a segment that is refused as sent, and repeats it only after a timeout. */
static void transmit_segment(struct link *link, struct tcp_seg *segment) {
    segment->p->len = segment->len;
    segment->sent = true;
    RULE(transmit(segment->p, leave_for_runner, link->id, 0) == ERR_OK,
         "a segment that finds no transmit buffer must be kept, or its peer stalls");
}

/* The runner needs no frame to start or end a stream, but each takes a buffer. */
void transmit_empty_segment(void) {
    struct pbuf *packet = pbuf_alloc(PBUF_TRANSPORT, 0, PBUF_RAM);
    if (!packet) return;
    transmit(packet, NULL, 0, 0);
    pbuf_free(packet);
}

/* Nothing leaves without it or an acknowledgement, so a forgotten call shows as a stall. */
err_t tcp_output(struct tcp_pcb *pcb) {
    struct link *link = link_of(pcb);
    for (struct tcp_seg *segment = pcb->unacked; segment; segment = segment->next) {
        if (segment->sent) continue;
        bool is_gathering = segment != pcb->unacked && !segment->next && segment->len < pcb->mss;
        if (is_gathering && !(pcb->flags & TF_NODELAY)) break;
        transmit_segment(link, segment);
    }
    return ERR_OK;
}

void finish_closing(struct link *link) {
    if (link->closed && !link->pcb->unacked) {
        send(TCP_CLOSE, link->id, 0, NULL, 0);
        end_link(link, ERR_OK);
    }
}

err_t tcp_close(struct tcp_pcb *pcb) {
    struct link *link = link_of(pcb);
    RULE(pcb->rcv_wnd == TCP_WND, "unread bytes must be consumed first, or closing resets the peer");
    if (link->has_port) send(TCP_UNLISTEN, pcb->local_port, 0, NULL, 0);
    pcb->flags |= TF_NODELAY;
    tcp_output(pcb);
    if (link->established) transmit_empty_segment();
    link->closed = true;
    finish_closing(link);
    return ERR_OK;
}

/* Calls the error callback before it returns. */
void tcp_abort(struct tcp_pcb *pcb) {
    for (struct tcp_pcb **at = &tcp_tw_pcbs; *at; at = &(*at)->next) {
        if (*at == pcb) {
            *at = pcb->next;
            vPortFree(pcb, "", 0);
            return;
        }
    }
    struct link *link = link_of(pcb);
    send(TCP_ABORT, link->id, 0, NULL, 0);
    end_link(link, ERR_ABRT);
}
