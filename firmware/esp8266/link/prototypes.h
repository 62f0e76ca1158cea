/* Every SDK function that the board calls, as src/sdk/ declares it in Rust.

   The stand-in implements this list. With a real SDK it is compiled after the SDK's own headers, so
   that a different signature is an error. */

bool system_partition_table_regist(const partition_item_t *table, uint32_t count, uint32_t map);
void system_init_done_cb(void (*callback)(void));
struct rst_info *system_get_rst_info(void);
uint32_t rtc_get_reset_reason(void);
bool system_rtc_mem_write(uint8_t word, const void *from, uint16_t len);
const char *system_get_sdk_version(void);
uint32_t system_get_chip_id(void);
uint32_t system_get_time(void);
uint8_t system_get_cpu_freq(void);
bool system_update_cpu_freq(uint8_t mhz);
uint16_t system_adc_read(void);
unsigned long os_random(void);

void system_restart(void);
uint8_t system_upgrade_userbin_check(void);
void system_upgrade_flag_set(uint8_t flag);
void system_upgrade_reboot(void);
void system_soft_wdt_feed(void);
void system_soft_wdt_stop(void);
void system_soft_wdt_restart(void);

bool system_os_task(void (*task)(os_event_t *), uint8_t priority, os_event_t *queue, uint8_t len);
bool system_os_post(uint8_t priority, uint32_t signal, uint32_t parameter);
void ets_timer_setfn(os_timer_t *timer, void (*function)(void *), void *argument);
void ets_timer_arm_new(os_timer_t *timer, uint32_t time, bool repeat, bool ms);
void ets_timer_disarm(os_timer_t *timer);

uint32_t system_get_free_heap_size(void);
void *pvPortMalloc(size_t size, const char *file, unsigned line, bool iram);
void vPortFree(void *block, const char *file, unsigned line);
void *ets_memcpy(void *to, const void *from, unsigned len);

uint32_t spi_flash_get_id(void);
SpiFlashOpResult spi_flash_read(uint32_t address, uint32_t *to, uint32_t len);
SpiFlashOpResult spi_flash_write(uint32_t address, uint32_t *from, uint32_t len);
SpiFlashOpResult spi_flash_erase_sector(uint16_t sector);

void system_set_os_print(uint8_t on);
void uart_div_modify(uint8_t uart, uint32_t divisor);
STATUS uart_tx_one_char(uint8_t byte);
void gpio_output_set(uint32_t set, uint32_t clear, uint32_t enable, uint32_t disable);
uint32_t gpio_input_get(void);
void ets_isr_attach(int interrupt, void (*handler)(void *), void *argument);
void ets_isr_unmask(uint32_t interrupts);

uint8_t wifi_get_opmode(void);
bool wifi_set_opmode_current(uint8_t mode);
bool wifi_set_sleep_type(enum sleep_type sleep);
void wifi_set_event_handler_cb(void (*handler)(System_Event_t *));
enum phy_mode wifi_get_phy_mode(void);
bool wifi_set_phy_mode(enum phy_mode mode);
bool wifi_get_ip_info(uint8_t interface, struct ip_info *info);
bool wifi_get_macaddr(uint8_t interface, uint8_t *mac);
uint8_t wifi_station_get_auto_connect(void);
bool wifi_station_set_auto_connect(uint8_t on);
bool wifi_station_set_reconnect_policy(bool on);
bool wifi_station_set_hostname(char *name);
bool wifi_station_set_config_current(struct station_config *config);
bool wifi_station_connect(void);
bool wifi_station_disconnect(void);
uint8_t wifi_station_get_connect_status(void);
int8_t wifi_station_get_rssi(void);
bool wifi_station_scan(struct scan_config *config, void (*done)(void *, STATUS));
bool wifi_softap_set_config_current(struct softap_config *config);
uint8_t wifi_softap_get_station_num(void);

extern struct tcp_pcb *tcp_tw_pcbs, *tcp_active_pcbs;
extern struct netif *netif_list;

struct pbuf *pbuf_alloc(pbuf_layer layer, uint16_t len, pbuf_type kind);
void pbuf_ref(struct pbuf *packet);
uint8_t pbuf_free(struct pbuf *packet);

int8_t espconn_tcp_set_max_con(uint8_t count);
struct tcp_pcb *tcp_new(void);
err_t tcp_bind(struct tcp_pcb *pcb, ip_addr_t *address, uint16_t port);
struct tcp_pcb *tcp_listen_with_backlog(struct tcp_pcb *pcb, uint8_t backlog);
err_t tcp_connect(struct tcp_pcb *pcb, ip_addr_t *address, uint16_t port,
                  err_t (*connected)(void *, struct tcp_pcb *, err_t));
void tcp_arg(struct tcp_pcb *pcb, void *argument);
void tcp_accept(struct tcp_pcb *pcb, err_t (*callback)(void *, struct tcp_pcb *, err_t));
void tcp_recv(struct tcp_pcb *pcb,
              err_t (*callback)(void *, struct tcp_pcb *, struct pbuf *, err_t));
void tcp_sent(struct tcp_pcb *pcb, err_t (*callback)(void *, struct tcp_pcb *, uint16_t));
void tcp_err(struct tcp_pcb *pcb, void (*callback)(void *, err_t));
void tcp_recved(struct tcp_pcb *pcb, uint16_t len);
err_t tcp_write(struct tcp_pcb *pcb, const void *bytes, uint16_t len, uint8_t flags);
err_t tcp_output(struct tcp_pcb *pcb);
err_t tcp_close(struct tcp_pcb *pcb);
void tcp_abort(struct tcp_pcb *pcb);

err_t ethernet_input(struct pbuf *packet, struct netif *interface);
void etharp_tmr(void);
int8_t etharp_find_addr(struct netif *interface, ip_addr_t *host, struct eth_addr **link_address,
                        ip_addr_t **entry);

struct udp_pcb *udp_new(void);
err_t udp_bind(struct udp_pcb *pcb, ip_addr_t *address, uint16_t port);
void udp_remove(struct udp_pcb *pcb);
void udp_recv(struct udp_pcb *pcb,
              void (*callback)(void *, struct udp_pcb *, struct pbuf *, ip_addr_t *, uint16_t),
              void *argument);
err_t udp_sendto(struct udp_pcb *pcb, struct pbuf *packet, ip_addr_t *address, uint16_t port);
ip_addr_t dns_getserver(uint8_t index);
void dns_setserver(uint8_t index, ip_addr_t *server);
err_t igmp_joingroup(ip_addr_t *interface, ip_addr_t *group);
err_t igmp_leavegroup(ip_addr_t *interface, ip_addr_t *group);
