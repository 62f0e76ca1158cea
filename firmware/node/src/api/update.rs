use spore_protocol::api::{path, requests};
use spore_protocol::json::Writer;

use super::fields::write_firmware;
use super::refusals::{refuse_busy, refuse_update};
use super::route::{Answer, Api, Route};
use crate::base::firmware;
use crate::http::{
    Body, Endpoint, Handling, Next, Param, Priority, Progress, Refused, Reply, Request,
};
use crate::lock::{Busy, Verdict};
use crate::update::{Content, IdleSlot, RESTARTING, SwitchTo, Upload, UploadProgress};

/// A node that leaks memory needs its update most.
const fn post(path: &'static str) -> Endpoint {
    Endpoint::post(path).priority(Priority::WhenLow)
}

pub static UPDATE: Route =
    Route::new(post(path::NODE_UPDATE).handling(Handling::Upload), update).resumed(advance_upload);

fn update(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let content = if request.is_multipart { Content::BundleInForm } else { Content::Bundle };
    begin_upload(api, content, request.body_len, reply)
}

pub static STAGE: Route = Route::new(
    post(path::OTA_STAGE)
        .handling(Handling::Upload)
        .routine()
        .params(&Param::all(requests::OTA_STAGE)),
    stage,
)
.resumed(advance_upload);

fn stage(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let offset = request.number("offset").unwrap_or(0);
    begin_upload(api, Content::Piece { offset }, request.body_len, reply)
}

#[inline(never)]
fn begin_upload(api: &mut Api<'_>, content: Content, length: u32, reply: &mut Reply<'_>) -> Answer {
    check_unblocked(api, reply)?;
    Upload::check_length(&api.env, length).map_err(|error| refuse_update(reply, &error))?;
    api.parts.signatures.lend().map_err(|Busy| refuse_busy(reply))?;
    api.parts.upload.begin(content, length);
    reply.next = Next::Resume;
    Ok(())
}

fn advance_upload(
    api: &mut Api<'_>,
    body: &mut Body,
    reply: &mut Reply<'_>,
) -> Result<Progress, Refused> {
    // A restart may have been planned since this upload began.
    check_unblocked(api, reply)?;
    let parts = &mut *api.parts;
    let progress = parts.upload.advance(
        &mut api.env,
        &mut parts.slots,
        body.socket,
        parts.signatures.buffer(),
    );
    body.unread = parts.upload.unread();
    Ok(match progress.map_err(|error| refuse_update(reply, &error))? {
        UploadProgress::Waiting => Progress::Waiting,
        UploadProgress::Advanced => Progress::Advanced,
        UploadProgress::NeedsSignatureCheck => match parts.signatures.check_bundle() {
            Verdict::Pending => Progress::Waiting,
            Verdict::Genuine => {
                parts.upload.accept_signature();
                Progress::Advanced
            }
            Verdict::Forged => {
                return Err(reply
                    .fail(403, "the bundle is not signed with this node's key; use `spore ota`"));
            }
        },
        UploadProgress::PieceStored => {
            write_status(api, reply.json());
            Progress::Done
        }
        UploadProgress::BundleStaged => {
            switch_to_staged(api, None, reply)?;
            reply.succeed("OK", "the image is installed; restarting into it", true);
            Progress::Done
        }
    })
}

pub static ACTIVATE: Route =
    Route::new(post(path::OTA_ACTIVATE).params(&Param::all(requests::OTA_ACTIVATE)), activate);

fn activate(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    check_unblocked(api, reply)?;
    switch_to_staged(api, request.text("id"), reply)?;
    reply.succeed("success", "restarting into the staged image", true);
    Ok(())
}

#[inline(never)]
fn switch_to_staged(api: &mut Api<'_>, id: Option<&str>, reply: &mut Reply<'_>) -> Answer {
    let switch = api.parts.slots.activate(&mut api.env, id, api.parts.wifi.is_joined());
    let SwitchTo(slot) = switch.map_err(|error| refuse_update(reply, &error))?;
    api.parts.restart.plan(&api.env, slot);
    Ok(())
}

pub static CONFIRM: Route = Route::new(post(path::OTA_CONFIRM), confirm);

fn confirm(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    api.parts.slots.confirm(&mut api.env).map_err(|error| refuse_update(reply, &error))?;
    write_status(api, reply.json());
    Ok(())
}

pub static ROLL_BACK: Route =
    Route::new(Endpoint::post(path::OTA_ROLLBACK).priority(Priority::Always), roll_back);

fn roll_back(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    check_unblocked(api, reply)?;
    let SwitchTo(slot) =
        api.parts.slots.roll_back(&mut api.env).map_err(|error| refuse_update(reply, &error))?;
    api.parts.restart.plan(&api.env, slot);
    reply.succeed("success", "restarting into the previous image", true);
    Ok(())
}

pub static STATUS: Route =
    Route::new(Endpoint::get(path::OTA_STATUS).priority(Priority::Always), status);

fn status(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    write_status(api, reply.json());
    Ok(())
}

#[inline(never)]
fn write_status(api: &mut Api<'_>, json: &mut Writer<'_>) {
    let (facts, slots, mut descriptor) = (api.env.board.facts(), &api.parts.slots, [0; 128]);
    let running = firmware::running(api.env.board, &mut descriptor);
    json.text("board", running.board).text("layout", facts.layout.name);
    json.number("slotSize", facts.layout.slot_size.into());
    json.object("running").number("slot", facts.running_slot.index() as u64);
    write_firmware(json, &running, Some(slots.is_on_trial()));
    json.end_object().object("idle").number("slot", facts.running_slot.other().index() as u64);

    let idle = firmware::in_slot(api.env.board, facts.running_slot.other(), &mut descriptor);
    let content = if idle.is_some() { slots.idle_slot() } else { IdleSlot::Empty };
    let (state, progress) = match content {
        IdleSlot::Empty => ("empty", None),
        IdleSlot::Previous => ("previous", None),
        IdleSlot::Rejected => ("rejected", None),
        IdleSlot::Staging { received, size } => ("staging", Some((received, size))),
        IdleSlot::Staged { size } => ("staged", Some((size, size))),
    };
    json.text("state", state);
    if let Some(idle) = idle.filter(|_| content != IdleSlot::Empty) {
        write_firmware(json, &idle, None);
    }
    if let Some((received, size)) = progress {
        json.number("received", received.into()).number("size", size.into());
    }
    json.end_object();
    if let Some(remaining) = slots.trial_remaining() {
        json.object("trial").number("remainingMs", remaining.into()).end_object();
    }
    if let Some(reason) = slots.last_rollback_reason() {
        json.object("lastRollback").text("reason", reason).end_object();
    }
    if let Some(cause) = blocked(api) {
        json.text("blocked", cause);
    }
}

/// Why the slots must be left alone now, if so.
fn blocked(api: &Api<'_>) -> Option<&'static str> {
    api.env.board.facts().restart_hazard.or(api.parts.restart.is_planned().then_some(RESTARTING))
}

#[inline(never)]
fn check_unblocked(api: &Api<'_>, reply: &mut Reply<'_>) -> Answer {
    blocked(api).map_or(Ok(()), |cause| Err(reply.fail(409, cause)))
}
