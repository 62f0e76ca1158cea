use spore_protocol::api::path;

use super::{end_array, refuse_event, write_route, write_self};
use crate::json::Writer;
use crate::service::{Next, Priority};
use crate::{
    Context, Cursor, Description, Endpoint, Param, Refused, Reply, Request, Service, Stream,
    events, health, lock, restart,
};

const STATUS: usize = 0;
const ENDPOINTS: usize = 1;
const RESTART: usize = 2;
const EVENT: usize = 3;

static DESCRIPTION: Description = Description::new("node").endpoints(&[
    Endpoint::get(path::NODE_STATUS).priority(Priority::Always),
    Endpoint::get(path::NODE_ENDPOINTS),
    Endpoint::post(path::NODE_RESTART).priority(Priority::Always),
    Endpoint::post(path::NODE_EVENT).routine().params(&[
        Param::text("event").required(),
        Param::text("payload"),
        Param::flag("cluster"),
    ]),
    Endpoint::get(path::NODE_LOGS).private().params(&[Param::number("since")]),
]);

#[derive(Default)]
pub struct NodeApi;

impl Service for NodeApi {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let mut cursor = Cursor::at(0);
        match request.endpoint() {
            STATUS => {
                write_self(cx, reply.json(), false);
                health::write(cx, reply.json());
                lock::write_status(cx, reply.json());
                super::cluster::write_summary(cx, reply.json());
                reply.json().array("api");
                cursor.end = cx.node.registry.endpoints().count() as u32;
                // Classic nodes poll this route, and may not read chunks.
                reply.next = Next::Stream { cursor, sized: true };
            }
            ENDPOINTS => {
                reply.json().array("endpoints");
                reply.stream(cursor);
            }
            RESTART => {
                restart::request(cx).map_err(|hazard| reply.fail(409, hazard))?;
                reply.json().text("status", "restarting").text("message", "the node is restarting");
            }
            EVENT => fire(cx, request, reply)?,
            _ => {
                let kept = cx.node.log.numbers();
                // A number from beyond the end is from before a restart.
                cursor.item =
                    request.number("since").filter(|&since| since <= kept.end).unwrap_or(0);
                cursor.end = kept.end;
                let json = reply.json().number("bootCount", cx.node.update.boot_count().into());
                json.number("next", kept.end.into()).array("entries");
                reply.stream(cursor);
            }
        }
        Ok(())
    }

    fn stream(
        &mut self,
        endpoint: usize,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
        cx: &mut Context<'_>,
    ) -> Stream {
        match (endpoint, cx.node.registry.endpoint(cursor.item as usize)) {
            (STATUS, Some(route)) if cursor.item < cursor.end => {
                write_route(json, route.method, route.path);
            }
            (ENDPOINTS, Some(route)) => write_endpoint(json, route),
            (STATUS | ENDPOINTS, _) => return end_array(json),
            _ => {
                cursor.item = cursor.item.max(cx.node.log.numbers().start);
                let line = cx.node.log.line(cursor.item).filter(|_| cursor.item < cursor.end);
                let Some(line) = line else { return end_array(json) };
                json.object("").number("seq", cursor.item.into()).number("time", line.time);
                json.text("level", line.level).lossy("message", line.message).end_object();
            }
        }
        cursor.item += 1;
        Stream::More
    }
}

/// On this node and the peers, or on none.
fn fire(cx: &mut Context<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Result<(), Refused> {
    let [name, payload] = ["event", "payload"].map(|key| request.text(key).unwrap_or_default());
    cx.fire(name, payload).map_err(|error| refuse_event(reply, error))?;
    if request.flag("cluster")
        && let Err(error) = cx.broadcast(name, payload)
    {
        events::withdraw_last(cx);
        return Err(refuse_event(reply, error));
    }
    reply.json().flag("success", true).text("message", "the event is fired");
    Ok(())
}

fn write_endpoint(json: &mut Writer<'_>, endpoint: &Endpoint) {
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
}
