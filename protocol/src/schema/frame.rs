//! A WebSocket frame from a client, with the bounds of the event that it fires.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};

use super::bounds;
use crate::api::requests::{EVENT_NAME, EVENT_PAYLOAD_LEN};

pub(super) struct ClientFrame;

impl JsonSchema for ClientFrame {
    fn schema_name() -> Cow<'static, str> {
        crate::api::ClientFrame::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let mut frame = crate::api::ClientFrame::json_schema(generator);
        if let Some(fields) = frame.get_mut("properties") {
            fields["event"] = bounds::of_field(&EVENT_NAME);
            fields["payload"]["maxLength"] = EVENT_PAYLOAD_LEN.into();
        }
        frame
    }
}
