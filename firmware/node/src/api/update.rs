use spore_protocol::api::path;

use crate::service::{Handling, Priority};
use crate::{Context, Description, Endpoint, Param, Refused, Reply, Request, Service, update};

const UPDATE: usize = 0;
const STATUS: usize = 1;
const STAGE: usize = 2;
const ACTIVATE: usize = 3;
const CONFIRM: usize = 4;

/// A node that leaks memory needs its update most.
const fn post(path: &'static str) -> Endpoint {
    Endpoint::post(path).priority(Priority::WhenLow)
}

static DESCRIPTION: Description = Description::new("update").endpoints(&[
    post(path::NODE_UPDATE).handling(Handling::Upload),
    Endpoint::get(path::OTA_STATUS).priority(Priority::Always),
    post(path::OTA_STAGE).handling(Handling::Upload).routine().params(&[Param::number("offset")]),
    post(path::OTA_ACTIVATE).params(&[Param::text("id").required()]),
    post(path::OTA_CONFIRM),
    Endpoint::post(path::OTA_ROLLBACK).priority(Priority::Always),
]);

#[derive(Default)]
pub struct UpdateApi;

impl Service for UpdateApi {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        match request.endpoint() {
            UPDATE => update::begin_upload(cx, request, None, reply)?,
            STATUS => update::write_status(cx, reply.json()),
            STAGE => {
                update::begin_upload(cx, request, request.number("offset").or(Some(0)), reply)?;
            }
            ACTIVATE => {
                update::activate(cx, request.text("id"), reply)?;
                reply.succeed("success", "restarting into the staged image", true);
            }
            CONFIRM => {
                let cause = "the flash did not take the boot record; the trial goes on. Try again";
                update::confirm(cx).map_err(|_| reply.fail(500, cause))?;
                update::write_status(cx, reply.json());
            }
            _ => {
                update::roll_back(cx, reply)?;
                reply.succeed("success", "restarting into the previous image", true);
            }
        }
        Ok(())
    }
}
