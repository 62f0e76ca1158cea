//! The figures that the classic firmware's tools chart.

use spore_protocol::api::path;
use spore_protocol::json::Writer;

use super::route::{Answer, Api, Route};
use crate::base::Env;
use crate::base::health::Loads;
use crate::board::Heap;
use crate::http::{Endpoint, Priority, Reply, Request};

pub static RESOURCES: Route =
    Route::new(Endpoint::get(path::MONITORING_RESOURCES).priority(Priority::WhenLow), resources);

fn resources(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let (env, json) = (&mut api.env, reply.json());
    write_cpu(env.base.health.loads(), json);
    write_memory(env, json);
    let uptime = (env.now() / 1000) as u32;
    let (hours, minutes, seconds) = (uptime / 3600, uptime / 60 % 60, uptime % 60);
    json.object("system").number("uptime_ms", env.now()).number("uptime_seconds", uptime.into());
    json.display("uptime_formatted", format_args!("{hours}h {minutes}m {seconds}s")).end_object();
    Ok(())
}

fn write_cpu(loads: &Loads, json: &mut Writer<'_>) {
    json.object("cpu");
    if let Some(mean) = loads.mean() {
        json.number("current_usage", loads.last.into()).number("average_usage", mean);
        json.number("max_usage", loads.most.into()).number("min_usage", loads.least.into());
    }
    // Nothing switches the measuring off.
    json.number("measurement_count", loads.count.into()).flag("is_measuring", true).end_object();
}

fn write_memory(env: &mut Env<'_>, json: &mut Writer<'_>) {
    let (heap, health) = (env.board.measure_heap(), &env.base.health);
    let free = heap.map_or(health.free_heap(), |heap| heap.free);
    json.object("memory").number("free_heap", free.into());
    json.number("min_free_heap", health.lowest_free_heap().min(free).into());
    if let Some(Heap { size, largest_block, .. }) = heap {
        json.number("total_heap", size.into()).number("max_alloc_heap", largest_block.into());
        json.number("heap_fragmentation", percent_outside(largest_block, free));
        json.number("heap_usage_percent", percent_outside(free, size));
    }
    json.end_object();
}

fn percent_outside(part: u32, whole: u32) -> u64 {
    u64::from(whole.saturating_sub(part)) * 100 / u64::from(whole.max(1))
}
