//! What the bindings assume, as C expressions with the values that Rust gives them.
//!
//! The table takes no room in an image. `spore build` reads it from the object file and has the C
//! compiler assert each line against the SDK's headers.

use core::mem::offset_of;

use super::lwip::*;
use super::system::*;
use super::wifi::*;
use crate::register::Register;

#[repr(C)]
struct Assumption {
    expression: [u8; 92],
    value: u32,
}

const fn assume(text: &str, value: u32) -> Assumption {
    let mut expression = [0; 92];
    expression.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
    Assumption { expression, value }
}

macro_rules! assumptions {
    (
        sizes { $($sized:ty = $c_sized:literal),* }
        fields { $($rust:ty = $c:literal: $($field:ident)+),* }
        constants { $($constant:ident)* }
        registers { $($register:expr => $c_register:literal),* }
    ) => {
        [
            $(assume(concat!("sizeof(", $c_sized, ")"), size_of::<$sized>() as u32),)*
            $($(assume(
                concat!("offsetof(", $c, ", ", stringify!($field), ")"),
                offset_of!($rust, $field) as u32,
            ),)+)*
            $(assume(stringify!($constant), $constant as u32),)*
            $(assume($c_register, $register.address()),)*
        ]
    };
}

#[used]
#[unsafe(link_section = ".spore.assumptions")]
static ASSUMPTIONS: [Assumption; 140] = assumptions! {
    sizes {
        err_t = "err_t",
        ip_addr_t = "ip_addr_t",
        ip_info = "struct ip_info",
        os_event_t = "os_event_t",
        os_timer_t = "os_timer_t",
        partition_item_t = "partition_item_t",
        rst_info = "struct rst_info",
        scan_config = "struct scan_config",
        softap_config = "struct softap_config",
        station_config = "struct station_config"
    }
    fields {
        bss_info = "struct bss_info": next bssid ssid ssid_len channel rssi authmode is_hidden,
        Event_StaMode_Disconnected_t = "Event_StaMode_Disconnected_t": reason,
        System_Event_t = "System_Event_t": event event_info,
        ip_info = "struct ip_info": ip netmask,
        netif = "struct netif": next ip_addr netmask input linkoutput,
        partition_item_t = "partition_item_t": addr size,
        pbuf = "struct pbuf": next payload tot_len len,
        rst_info = "struct rst_info": reason exccause epc1 excvaddr,
        scan_config = "struct scan_config": show_hidden,
        softap_config = "struct softap_config":
            ssid password ssid_len channel authmode ssid_hidden max_connection beacon_interval,
        station_config = "struct station_config":
            ssid password bssid_set threshold open_and_wep_mode_disable all_channel_scan,
        tcp_pcb = "struct tcp_pcb":
            remote_ip next state prio local_port remote_port flags rcv_wnd rcv_ann_wnd mss snd_buf
            snd_queuelen,
        udp_pcb = "struct udp_pcb": local_port multicast_ip,
        wifi_fast_scan_threshold_t = "wifi_fast_scan_threshold_t": rssi authmode
    }
    constants {
        REASON_WDT_RST REASON_EXCEPTION_RST REASON_SOFT_WDT_RST REASON_SOFT_RESTART
        REASON_EXT_SYS_RST SYSTEM_PARTITION_BOOTLOADER SYSTEM_PARTITION_OTA_1 SYSTEM_PARTITION_OTA_2
        SYSTEM_PARTITION_RF_CAL SYSTEM_PARTITION_PHY_DATA SYSTEM_PARTITION_SYSTEM_PARAMETER
        UPGRADE_FW_BIN2 UPGRADE_FLAG_FINISH SPI_FLASH_RESULT_OK USER_TASK_PRIO_0 UART_CLK_FREQ
        ETS_GPIO_INUM ETS_FRC_TIMER1_INUM GPIO_PIN_INT_TYPE_MASK GPIO_PIN_INT_TYPE_LSB
        GPIO_PIN_INTR_DISABLE GPIO_PIN_INTR_POSEDGE GPIO_PIN_INTR_NEGEDGE GPIO_PIN_INTR_ANYEDGE
        STATION_MODE STATIONAP_MODE STATION_IF SOFTAP_IF STATION_GOT_IP NONE_SLEEP_T OK
        PHY_MODE_11G PHY_MODE_11N REASON_ASSOC_LEAVE
        EVENT_STAMODE_CONNECTED EVENT_STAMODE_DISCONNECTED EVENT_STAMODE_GOT_IP
        AUTH_OPEN AUTH_WEP AUTH_WPA_PSK AUTH_WPA2_PSK
        ERR_OK ERR_MEM ERR_ABRT PBUF_TRANSPORT PBUF_RAM TCP_WRITE_FLAG_COPY TF_NODELAY
        TCP_MSS TCP_SND_BUF TCP_SND_QUEUELEN SYN_RCVD ESTABLISHED CLOSE_WAIT TCP_PRIO_MIN
    }
    registers {
        Register::GPIO_OUT_SET => "PERIPHS_GPIO_BASEADDR + GPIO_OUT_W1TS_ADDRESS",
        Register::GPIO_OUT_CLEAR => "PERIPHS_GPIO_BASEADDR + GPIO_OUT_W1TC_ADDRESS",
        Register::GPIO_ENABLE_SET => "PERIPHS_GPIO_BASEADDR + GPIO_ENABLE_W1TS_ADDRESS",
        Register::GPIO_ENABLE_CLEAR => "PERIPHS_GPIO_BASEADDR + GPIO_ENABLE_W1TC_ADDRESS",
        Register::GPIO_IN => "PERIPHS_GPIO_BASEADDR + GPIO_IN_ADDRESS",
        Register::GPIO_STATUS => "PERIPHS_GPIO_BASEADDR + GPIO_STATUS_ADDRESS",
        Register::GPIO_STATUS_CLEAR => "PERIPHS_GPIO_BASEADDR + GPIO_STATUS_W1TC_ADDRESS",
        Register::gpio_pin(0) => "PERIPHS_GPIO_BASEADDR + GPIO_PIN0_ADDRESS",
        Register::FRC1_LOAD => "PERIPHS_TIMER_BASEDDR + FRC1_LOAD_ADDRESS",
        Register::FRC1_CTRL => "PERIPHS_TIMER_BASEDDR + FRC1_CTRL_ADDRESS",
        Register::RTC_GPIO_OUT => "RTC_GPIO_OUT",
        Register::RTC_GPIO_ENABLE => "RTC_GPIO_ENABLE",
        Register::RTC_GPIO_IN => "RTC_GPIO_IN_DATA",
        Register::RTC_GPIO_CONF => "RTC_GPIO_CONF",
        Register::PAD_XPD_DCDC_CONF => "PAD_XPD_DCDC_CONF",
        Register::io_mux(0) => "PERIPHS_IO_MUX"
    }
};
