use spore_protocol::api::{path, requests};
use spore_protocol::json::Writer;

use super::fields::{end_array, write_route, write_self};
use super::refusals::refuse_event;
use super::route::{Answer, Api, Route};
use crate::base::events::Origin;
use crate::base::health::reset_reason_name;
use crate::http::{Cursor, Endpoint, Next, Param, Priority, Reply, Request, Stream};

pub static STATUS: Route =
    Route::new(Endpoint::get(path::NODE_STATUS).priority(Priority::Always), status)
        .streamed(next_route);

fn status(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    write_self(api, reply.json(), false);
    write_health(api, reply.json());
    write_lock(api, reply.json());
    write_cluster(api, reply.json());
    reply.json().array("api");
    // A service that starts during the reply must not change its length.
    let end = (0..).map_while(|index| api.endpoint(index)).count() as u32;
    // Classic nodes poll this route, and may not read chunks.
    reply.next = Next::Stream { cursor: Cursor { end, ..Cursor::at(0) }, sized: true };
    Ok(())
}

fn next_route(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let route = api.endpoint(cursor.item as usize).filter(|_| cursor.item < cursor.end);
    let Some(route) = route else { return end_array(json) };
    write_route(json, route.method, route.path);
    cursor.item += 1;
    Stream::More
}

fn write_health(api: &Api<'_>, json: &mut Writer<'_>) {
    let health = &api.env.base.health;
    json.object("health")
        .text("resetReason", reset_reason_name(api.env.board.facts().reset_reason));
    json.number("bootCount", api.parts.slots.boot_count().into());
    json.signed("rssi", api.parts.wifi.rssi().into()).number("cpuLoad", health.cpu_load().into());
    json.number("minFreeHeap", health.lowest_free_heap().into()).object("drops");
    for (name, count) in health.drops() {
        json.number(name, count.into());
    }
    json.end_object().end_object();
}

fn write_lock(api: &Api<'_>, json: &mut Writer<'_>) {
    json.object("lock").flag("locked", api.env.is_locked());
    json.flag("admitClassic", api.env.base.settings.admits_classic());
    if let Some(lock) = api.env.store().lock() {
        json.hex("keyId", &lock.id().0);
        if let Some(previous) = lock.previous_id() {
            json.hex("previousKeyId", &previous.0);
        }
    }
    json.end_object();
}

fn write_cluster(api: &Api<'_>, json: &mut Writer<'_>) {
    let cluster = &api.parts.cluster;
    json.object("cluster").number("udpPort", cluster.configured_port().into());
    json.number("active", cluster.active_count() as u64);
    json.number("digest", cluster.digest(&api.env).into());
    json.text("list", cluster.list_state(&api.env).name()).end_object();
}

pub static ENDPOINTS: Route =
    Route::new(Endpoint::get(path::NODE_ENDPOINTS), endpoints).streamed(next_endpoint);

fn endpoints(_: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    reply.json().array("endpoints");
    reply.stream(Cursor::at(0));
    Ok(())
}

fn next_endpoint(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let Some(endpoint) = api.endpoint(cursor.item as usize) else { return end_array(json) };
    json.object("").text("uri", endpoint.path).text("method", endpoint.method).array("params");
    let is_query = endpoint.method == "GET" || endpoint.path == path::OTA_STAGE;
    for param in endpoint.params {
        json.object("").text("name", param.name);
        json.text("location", if is_query { "query" } else { "body" });
        json.flag("required", param.required).text("type", param.type_name());
        if !param.values.is_empty() {
            param.values.iter().fold(json.array("values"), |json, value| json.text("", value));
            json.end_array();
        }
        json.end_object();
    }
    json.end_array().end_object();
    cursor.item += 1;
    Stream::More
}

pub static RESTART: Route =
    Route::new(Endpoint::post(path::NODE_RESTART).priority(Priority::Always), restart);

fn restart(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    api.parts.restart.request(&api.env).map_err(|hazard| reply.fail(409, hazard))?;
    reply.json().text("status", "restarting").text("message", "the node is restarting");
    Ok(())
}

pub static EVENT: Route = Route::new(
    Endpoint::post(path::NODE_EVENT).routine().params(&Param::all(requests::NODE_EVENT)),
    fire,
);

/// With `cluster`, the event fires on this node and the peers, or on none.
fn fire(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let [name, payload] = ["event", "payload"].map(|key| request.text(key).unwrap_or_default());
    let (env, cluster) = (&mut api.env, &mut api.parts.cluster);
    cluster.fire(env, Origin::LOCAL, name, payload).map_err(|error| refuse_event(reply, error))?;
    if request.flag("cluster")
        && let Err(error) = cluster.broadcast(env, name, payload)
    {
        env.base.events.withdraw_last();
        return Err(refuse_event(reply, error));
    }
    reply.json().flag("success", true).text("message", "the event is fired");
    Ok(())
}

pub static LOGS: Route = Route::new(
    Endpoint::get(path::NODE_LOGS).private().params(&Param::all(requests::NODE_LOGS)),
    logs,
)
.streamed(next_line);

fn logs(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let kept = api.env.base.log.numbers();
    // If `since` is ahead of the newest line, it is from before a restart: start at the oldest.
    let first = request.number("since").filter(|&since| since <= kept.end).unwrap_or(0);
    let json = reply.json().number("bootCount", api.parts.slots.boot_count().into());
    json.number("next", kept.end.into()).array("entries");
    reply.stream(Cursor { end: kept.end, ..Cursor::at(first) });
    Ok(())
}

fn next_line(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let log = &api.env.base.log;
    cursor.item = cursor.item.max(log.numbers().start);
    let Some(line) = log.line(cursor.item).filter(|_| cursor.item < cursor.end) else {
        return end_array(json);
    };
    json.object("").number("seq", cursor.item.into()).number("time", line.time);
    json.text("level", line.level).lossy("message", line.message).end_object();
    cursor.item += 1;
    Stream::More
}
