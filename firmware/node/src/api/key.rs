use spore_protocol::api::path;
use spore_protocol::key::Signed;

use super::refusals::{refuse_busy, refuse_key_change};
use super::route::{Answer, Api, Route};
use crate::http::{Body, Endpoint, Handling, Next, Progress, Refused, Reply, Request};
use crate::lock::{Busy, Verdict};

pub static CHANGE: Route =
    Route::new(Endpoint::post(path::KEY).handling(Handling::Bytes), begin).resumed(finish);

fn begin(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let change: &Signed = (request.body.try_into())
        .map_err(|_| reply.fail(400, "this is not a key change; use `spore key`"))?;
    api.parts.signatures.begin_key_change(change).map_err(|Busy| refuse_busy(reply))?;
    reply.next = Next::Resume;
    Ok(())
}

fn finish(api: &mut Api<'_>, _: &mut Body, reply: &mut Reply<'_>) -> Result<Progress, Refused> {
    if api.parts.signatures.verdict() == Verdict::Pending {
        return Ok(Progress::Waiting);
    }
    let message = api
        .parts
        .signatures
        .finish_key_change(&mut api.env)
        .map_err(|error| refuse_key_change(reply, error))?;
    // What was staged under another key, or none, has not been vouched for by this one.
    api.parts.slots.forget_staged();
    reply.succeed("success", message, false);
    Ok(Progress::Done)
}
