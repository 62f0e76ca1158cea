/* The SDK's types as the stand-in sees them. Each build checks them against the Rust bindings,
   and those against a real SDK when there is one. */

#pragma once
#include <stdbool.h>
#include <stddef.h>

/* As in the SDK, where the compiler's own header would say `long`. */
typedef unsigned long long uint64_t;
typedef unsigned int uint32_t;
typedef unsigned short uint16_t;
typedef unsigned char uint8_t;
typedef signed char int8_t;

enum {
    UART_CLK_FREQ = 80000000,
    PERIPHS_GPIO_BASEADDR = 0x60000300, GPIO_IN_ADDRESS = 0x18, PERIPHS_IO_MUX = 0x60000800,
    GPIO_OUT_W1TS_ADDRESS = 4, GPIO_OUT_W1TC_ADDRESS = 8,
    GPIO_ENABLE_W1TS_ADDRESS = 0x10, GPIO_ENABLE_W1TC_ADDRESS = 0x14,
    RTC_GPIO_OUT = 0x60000768, RTC_GPIO_ENABLE = 0x60000774, RTC_GPIO_IN_DATA = 0x6000078C,
    RTC_GPIO_CONF = 0x60000790, PAD_XPD_DCDC_CONF = 0x600007A0,
    GPIO_STATUS_ADDRESS = 0x1C, GPIO_STATUS_W1TC_ADDRESS = 0x24, GPIO_PIN0_ADDRESS = 0x28,
    PERIPHS_TIMER_BASEDDR = 0x60000600, FRC1_LOAD_ADDRESS = 0, FRC1_CTRL_ADDRESS = 8,
};
enum { ETS_GPIO_INUM = 4, ETS_FRC_TIMER1_INUM = 9 };
enum { GPIO_PIN_INT_TYPE_MASK = 0x380, GPIO_PIN_INT_TYPE_LSB = 7 };
enum { GPIO_PIN_INTR_DISABLE, GPIO_PIN_INTR_POSEDGE, GPIO_PIN_INTR_NEGEDGE, GPIO_PIN_INTR_ANYEDGE };

typedef enum { OK, FAIL } STATUS;
typedef enum { SPI_FLASH_RESULT_OK, SPI_FLASH_RESULT_ERR } SpiFlashOpResult;
enum { USER_TASK_PRIO_0, UPGRADE_FW_BIN2 = 1, UPGRADE_FLAG_FINISH = 2 };
enum {
    REASON_WDT_RST = 1, REASON_EXCEPTION_RST, REASON_SOFT_WDT_RST, REASON_SOFT_RESTART,
    REASON_EXT_SYS_RST = 6,
};
enum {
    SYSTEM_PARTITION_BOOTLOADER = 1, SYSTEM_PARTITION_OTA_1, SYSTEM_PARTITION_OTA_2,
    SYSTEM_PARTITION_RF_CAL, SYSTEM_PARTITION_PHY_DATA, SYSTEM_PARTITION_SYSTEM_PARAMETER,
};

struct rst_info { uint32_t reason, exccause, epc1, epc2, epc3, excvaddr, depc; };
typedef struct { uint32_t type, addr, size; } partition_item_t;
typedef struct { uint32_t signal, parameter; } os_event_t;
typedef struct timer {
    struct timer *next;
    uint32_t due_us, period_us;
    void (*function)(void *);
    void *argument;
} os_timer_t;

enum { STATION_MODE = 1, SOFTAP_MODE, STATIONAP_MODE };
enum { STATION_IF, SOFTAP_IF };
enum { STATION_IDLE, STATION_CONNECTING, STATION_GOT_IP = 5 };
enum sleep_type { NONE_SLEEP_T };
enum phy_mode { PHY_MODE_11G = 2, PHY_MODE_11N };
enum { EVENT_STAMODE_CONNECTED, EVENT_STAMODE_DISCONNECTED, EVENT_STAMODE_GOT_IP = 3 };
enum { REASON_ASSOC_LEAVE = 8, REASON_NO_AP_FOUND = 201 };
typedef enum { AUTH_OPEN, AUTH_WEP, AUTH_WPA_PSK, AUTH_WPA2_PSK } AUTH_MODE;

typedef struct { uint32_t addr; } ip_addr_t;
struct ip_info { ip_addr_t ip, netmask, gw; };
typedef struct { uint8_t ssid[32], ssid_len, bssid[6], reason; } Event_StaMode_Disconnected_t;
typedef struct { uint32_t event; Event_StaMode_Disconnected_t event_info; } System_Event_t;
typedef struct { int8_t rssi; AUTH_MODE authmode; } wifi_fast_scan_threshold_t;
struct station_config {
    uint8_t ssid[32], password[64], channel, bssid_set, bssid[6];
    wifi_fast_scan_threshold_t threshold;
    bool open_and_wep_mode_disable, all_channel_scan;
};
struct softap_config {
    uint8_t ssid[32], password[64], ssid_len, channel;
    AUTH_MODE authmode;
    uint8_t ssid_hidden, max_connection;
    uint16_t beacon_interval;
};
struct scan_config {
    uint8_t *ssid, *bssid, channel, show_hidden;
    uint32_t scan_type, scan_time[2];
};
struct bss_info {
    struct bss_info *next;
    uint8_t bssid[6], ssid[32], ssid_len, channel;
    int8_t rssi;
    AUTH_MODE authmode;
    uint8_t is_hidden;
};

typedef long err_t;
enum { ERR_OK = 0, ERR_MEM = -1, ERR_RTE = -4, ERR_ABRT = -8, ERR_RST = -9, ERR_USE = -13 };
enum { TCP_MSS = 1460, TCP_SND_BUF = 2920, TCP_SND_QUEUELEN = 8, TCP_WND = 5840 };
enum { SYN_RCVD = 3, ESTABLISHED, CLOSE_WAIT = 7, TCP_PRIO_MIN = 1 };
enum { TCP_WRITE_FLAG_COPY = 1, TF_NODELAY = 0x40 };
typedef enum { PBUF_TRANSPORT } pbuf_layer;
typedef enum { PBUF_RAM } pbuf_type;

struct pbuf {
    struct pbuf *next;
    uint8_t *payload;
    uint16_t tot_len, len;
    uint16_t ref, port;
    bool *radio_buffer_held;
    /* These and the port stand for the headers. */
    void (*leave)(struct pbuf *);
    uint32_t to;
};

struct netif {
    struct netif *next;
    ip_addr_t ip_addr, netmask, gw;
    err_t (*input)(struct pbuf *, struct netif *);
    uint8_t padding_20[4];
    err_t (*linkoutput)(struct netif *, struct pbuf *);
};

/* Written and not yet acknowledged. */
struct tcp_seg {
    struct tcp_seg *next;
    struct pbuf *p;
    uint16_t len, acknowledged;
    bool sent;
};

/* Padded to lwIP's offsets, and to its size, which counts against the heap. */
struct tcp_pcb {
    ip_addr_t local_ip, remote_ip;
    uint8_t padding_8[4];
    struct tcp_pcb *next;
    uint32_t state;
    uint8_t prio, padding_21[11];
    uint16_t local_port, remote_port;
    uint8_t flags, padding_37[7];
    uint16_t rcv_wnd, rcv_ann_wnd;
    uint8_t padding_48[12];
    uint16_t mss;
    uint8_t padding_62[52];
    uint16_t snd_buf, snd_queuelen;
    uint8_t padding_118[6];
    /* Here it ends with the segments that are still unsent. */
    struct tcp_seg *unacked;
    uint8_t padding_128[48];
};

struct netif;
struct eth_addr;

struct udp_pcb {
    uint8_t padding_0[18];
    uint16_t local_port, remote_port;
    ip_addr_t multicast_ip;
    void (*received)(void *, struct udp_pcb *, struct pbuf *, ip_addr_t *, uint16_t);
    void *argument;
};

#include "../link/prototypes.h"
