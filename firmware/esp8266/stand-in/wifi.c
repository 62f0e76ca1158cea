/* A radio that joins any network, as a desktop node's does.

   LATE_NETWORK is out of range until a scan, so that a test can open and close the access point.
   OLD_NETWORK lets a station that speaks 802.11n associate, and never gives it an address. */

#include "stand-in.h"

#define LATE_NETWORK "spore-sim-late"
#define OLD_NETWORK "spore-sim-11g"

enum { JOIN_MS = 20, SCAN_MS = 200, RSSI = -55, RSSI_FAILED = 31 };

static uint8_t mode, status;
static bool auto_connect_off, configured, access_point_configured, has_scanned, speaks_11g;
static bool wants_late_network, wants_old_network;
static void (*event_handler)(System_Event_t *);
static void (*scan_done)(void *, STATUS);
static os_timer_t join_timer;

bool is_online(void) { return status == STATION_GOT_IP || mode == STATIONAP_MODE; }

static void announce(uint32_t event, uint8_t reason) {
    send(ONLINE, is_online(), 0, NULL, 0);
    if (event_handler) event_handler(&(System_Event_t){event, {.reason = reason}});
}

void start_wifi(void) {
    RULE(mode == STATION_MODE && auto_connect_off,
         "user_init must stop the SDK's own access point and its joining by itself");
}

uint8_t wifi_get_opmode(void) { return mode; }

bool wifi_set_opmode_current(uint8_t new_mode) {
    RULE(new_mode == STATION_MODE || new_mode == STATIONAP_MODE, "the station must stay on");
    mode = new_mode;
    if (mode == STATION_MODE) access_point_configured = false;
    send(ONLINE, is_online(), 0, NULL, 0);
    return true;
}

bool wifi_set_sleep_type(enum sleep_type sleep) { return true; }
void wifi_set_event_handler_cb(void (*handler)(System_Event_t *)) { event_handler = handler; }
uint8_t wifi_station_get_auto_connect(void) { return !auto_connect_off; }
bool wifi_station_set_auto_connect(uint8_t on) { auto_connect_off = !on; return true; }
bool wifi_station_set_reconnect_policy(bool on) { return true; }
uint8_t wifi_station_get_connect_status(void) { return status; }
int8_t wifi_station_get_rssi(void) { return status == STATION_GOT_IP ? RSSI : RSSI_FAILED; }
uint8_t wifi_softap_get_station_num(void) { return 0; }

bool wifi_get_ip_info(uint8_t interface, struct ip_info *info) {
    RULE_IN_RAM(info);
    *info = (struct ip_info){0};
    if (interface == STATION_IF && status == STATION_GOT_IP) {
        *info = (struct ip_info){.ip = {machine.address}, .netmask = {0x000000FF}};
    } else if (interface == SOFTAP_IF && mode == STATIONAP_MODE) {
        RULE(access_point_configured, "an access point must not run with the SDK's defaults");
        *info = (struct ip_info){.ip = {0x0104A8C0}, .netmask = {0x00FFFFFF}};
    }
    return true;
}

bool wifi_get_macaddr(uint8_t interface, uint8_t *mac) {
    RULE_IN_RAM(mac);
    memcpy(mac, machine.mac, 6);
    if (interface == SOFTAP_IF) mac[0] |= 0x04;
    return true;
}

bool wifi_station_set_hostname(char *name) {
    RULE_IN_RAM(name);
    return strlen(name) <= 32;
}

static bool has_name(const struct station_config *config, const char *name) {
    size_t at = 0;
    while (name[at] && config->ssid[at] == name[at]) at++;
    return config->ssid[at] == name[at];
}

bool wifi_station_set_config_current(struct station_config *config) {
    RULE_IN_RAM(config);
    RULE(status == STATION_IDLE, "the station must leave one network before it is given another");
    RULE(!config->bssid_set, "bssid_set must be zero unless one access point is meant");
    configured = config->ssid[0] != 0;
    wants_late_network = has_name(config, LATE_NETWORK);
    wants_old_network = has_name(config, OLD_NETWORK);
    return true;
}

static void finish_attempt(void *unused) {
    if (wants_late_network && !has_scanned) {
        announce(EVENT_STAMODE_DISCONNECTED, REASON_NO_AP_FOUND);
        return;
    }
    announce(EVENT_STAMODE_CONNECTED, 0);
    if (wants_old_network && !speaks_11g) return;
    status = STATION_GOT_IP;
    announce(EVENT_STAMODE_GOT_IP, 0);
}

bool wifi_station_connect(void) {
    RULE(context > INIT, "the station must not join before the SDK has started");
    if (!configured) return false;
    status = STATION_CONNECTING;
    call_later(&join_timer, JOIN_MS, finish_attempt);
    return true;
}

/* As in lwIP, losing the address fails each connection from within this call. */
bool wifi_station_disconnect(void) {
    bool was_joined = status == STATION_GOT_IP;
    ets_timer_disarm(&join_timer);
    status = STATION_IDLE;
    if (was_joined) {
        lose_connections();
        announce(EVENT_STAMODE_DISCONNECTED, REASON_ASSOC_LEAVE);
    }
    return true;
}

enum phy_mode wifi_get_phy_mode(void) { return speaks_11g ? PHY_MODE_11G : PHY_MODE_11N; }

/* The SDK stores the mode in flash, which the stand-in does not, and then joins by itself. */
bool wifi_set_phy_mode(enum phy_mode phy) {
    RULE(context != CALLBACK, "a callback must not use the flash");
    speaks_11g = phy == PHY_MODE_11G;
    wifi_station_disconnect();
    return wifi_station_connect();
}

/* Weakest first, and gone once the callback returns. */
static void finish_scan(void *unused) {
    struct bss_info home = {NULL, {2, 0x41, 0x50, 0, 0, 0}, "spore-sim", 9, 1, RSSI, AUTH_OPEN, 0};
    struct bss_info workshop = {
        &home, {2, 0x41, 0x50, 0, 0, 1}, "spore-sim-workshop", 18, 6, -71, AUTH_WPA2_PSK, 0,
    };
    void (*done)(void *, STATUS) = scan_done;
    scan_done = NULL;
    has_scanned = true;
    done(&workshop, OK);
}

bool wifi_station_scan(struct scan_config *config, void (*done)(void *, STATUS)) {
    static os_timer_t timer;
    RULE(context > INIT, "a scan must wait until the SDK has started");
    RULE_IN_RAM(config);
    if (scan_done) return false;
    scan_done = done;
    call_later(&timer, SCAN_MS, finish_scan);
    return true;
}

bool wifi_softap_set_config_current(struct softap_config *config) {
    RULE_IN_RAM(config);
    RULE(mode == STATIONAP_MODE, "the access point must be on to be configured");
    bool has_8_characters = config->password[7] != 0;
    access_point_configured = config->ssid_len > 0 && config->max_connection <= 4 &&
                              (config->authmode == AUTH_OPEN || has_8_characters);
    return access_point_configured;
}
