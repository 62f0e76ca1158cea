/* The real SDK's side of the layout check: its headers, configured as its libraries were built. */

#define LWIP_OPEN_SRC
#define EBUF_LWIP
#define PBUF_RSV_FOR_WLAN

#include "c_types.h"
#include "lwip/ip_addr.h"
#include "lwip/err.h"
#include "lwip/dns.h"
#include "lwip/igmp.h"
#include "lwip/tcp_impl.h"
#include "lwip/udp.h"
#include "netif/etharp.h"
/* This header has a narrower err_t of its own. */
#define err_t espconn_err_t
#include "espconn.h"
#undef err_t
#include "gpio.h"
#include "mem.h"
#include "osapi.h"
#include "user_interface.h"
#include "upgrade.h"

#include "prototypes.h"
