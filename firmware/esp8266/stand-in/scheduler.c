/* The clock, the timers and the one task. */

#include "stand-in.h"

#define NOT_ARMED ((os_timer_t *)-1)
enum { LONGEST_WAIT_US = 1000000 };

enum context context;

static void (*task)(os_event_t *);
static os_event_t *task_queue;
static uint32_t task_queue_len, posted;
static os_timer_t *timers;
/* The time at the last wake-up, and the cycle counter then. */
static uint32_t clock_us, clock_ticks;
static uint32_t runner_us, charged_us;

uint32_t system_get_time(void) {
    return clock_us + charged_us + (ticks() - clock_ticks) / TICKS_PER_US;
}

/* Every boot crosses the wrap of the SDK's clock early, and not only after 71 minutes. */
void start_clock(void) { clock_us = -2000000; }

/* Adds the time of an operation that is slow on the chip and instant in QEMU. */
void pass_time(uint32_t us) { charged_us += us; }

/* The clock follows real time, or the chip's where QEMU outruns it. */
void set_clock(uint32_t new_runner_us) {
    uint32_t real = new_runner_us - runner_us, modelled = system_get_time() - clock_us;
    clock_us += real > modelled ? real : modelled;
    clock_ticks = ticks();
    runner_us = new_runner_us;
    charged_us = 0;
}

bool system_os_task(void (*function)(os_event_t *), uint8_t priority, os_event_t *queue,
                    uint8_t len) {
    RULE(priority == USER_TASK_PRIO_0 && !task, "the stand-in has one task, of priority 0");
    RULE_IN_RAM(queue);
    task = function;
    task_queue = queue;
    task_queue_len = len;
    return true;
}

bool system_os_post(uint8_t priority, uint32_t signal, uint32_t parameter) {
    if (priority != USER_TASK_PRIO_0 || posted == task_queue_len) return false;
    task_queue[posted++] = (os_event_t){signal, parameter};
    return true;
}

void ets_timer_setfn(os_timer_t *timer, void (*function)(void *), void *argument) {
    *timer = (os_timer_t){.next = NOT_ARMED, .function = function, .argument = argument};
}

void ets_timer_disarm(os_timer_t *timer) {
    for (os_timer_t **link = &timers; *link; link = &(*link)->next) {
        if (*link == timer) {
            *link = timer->next;
            break;
        }
    }
    timer->next = NOT_ARMED;
}

void ets_timer_arm_new(os_timer_t *timer, uint32_t time, bool repeat, bool ms) {
    RULE(context != PRE_INIT, "timers do not work before user_init");
    RULE(timer->function && timer->next == NOT_ARMED, "a timer must be disarmed to be armed");
    RULE(ms && !repeat, "the stand-in has only one-shot millisecond timers");
    timer->due_us = system_get_time() + time * 1000;
    os_timer_t **link = &timers;
    while (*link && (int)((*link)->due_us - timer->due_us) <= 0) link = &(*link)->next;
    timer->next = *link;
    *link = timer;
}

void call_later(os_timer_t *timer, uint32_t ms, void (*function)(void *)) {
    ets_timer_disarm(timer);
    ets_timer_setfn(timer, function, NULL);
    ets_timer_arm_new(timer, ms, false, true);
}

static uint32_t until_next_timer_us(void) {
    int left = timers ? (int)(timers->due_us - system_get_time()) : LONGEST_WAIT_US;
    return left < 0 ? 0 : left;
}

/* How long nothing is due. */
uint32_t idle_us(void) { return posted ? 0 : until_next_timer_us(); }

void run_timers(void) {
    while (until_next_timer_us() == 0) {
        os_timer_t *timer = timers;
        ets_timer_disarm(timer);
        timer->function(timer->argument);
    }
}

void run_task_if_posted(void) {
    if (!posted) return;
    os_event_t event = task_queue[0];
    memmove(task_queue, task_queue + 1, --posted * sizeof event);
    context = TASK;
    task(&event);
    context = CALLBACK;
}
