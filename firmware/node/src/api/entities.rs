//! The routes and events of a node that has entities.

use core::fmt;

use spore_protocol::api::{path, requests};
use spore_protocol::entity::{NAME_LEN, SET_EVENT, STATE_EVENT, TEXT_LEN};
use spore_protocol::json::{self, Writer};

use super::fields::end_array;
use super::pages;
use super::route::Answer;
use crate::base::Level;
use crate::base::events::{Event, Origin};
use crate::base::log::CommaList;
use crate::entity::{Command, Entity, Slot, Table};
use crate::http::{Cursor, Endpoint, Param, Reply, Request, Stream};
use crate::service::{Context, Description, EntityHooks, EntityOwners, Host};

static HOOKS: EntityHooks = EntityHooks {
    endpoints: &[
        Endpoint::get(path::ENTITIES),
        Endpoint::post(path::ENTITIES).params(&Param::all(requests::ENTITIES)),
    ],
    files: &pages::ENTITY_PAGES,
    add,
    request,
    stream: next_entity,
    event,
    report,
};

impl Description {
    /// Offers these [entities](crate::entity): `.entities(&[&TEMPERATURE, &FAN])`.
    pub const fn entities(self, entities: &'static [&'static Entity]) -> Self {
        let mut rest = entities;
        while let [entity, after @ ..] = rest {
            let mut others = after;
            while let [other, after @ ..] = others {
                assert!(entity.head.id != other.head.id, "two entities have the same name");
                others = after;
            }
            rest = after;
        }
        Self {
            entities,
            entity_hooks: if entities.is_empty() { None } else { Some(&HOOKS) },
            ..self
        }
    }
}

fn add(host: &mut Host<'_>, service: u8) {
    let Some((owner, entities)) = host.services.entities(service) else { return };
    let table = &host.parts.entities;
    for (index, Entity { head, kind }) in entities.iter().enumerate() {
        let cause = if table.find(head.id).is_some() {
            "its name is taken"
        } else if kind
            .reserve(table)
            .is_some_and(|bits| table.add(head.id, service, index as u8, bits))
        {
            continue;
        } else {
            "a node has room for 32, with 256 bytes of text"
        };
        table.is_first_complaint(head.id);
        let name = head.name;
        host.env.log(Level::Error, format_args!("{owner}'s entity {name} is left out: {cause}"));
    }
}

/// The entity in a slot, and the name of its service.
#[inline(never)]
fn declared(
    services: &dyn EntityOwners,
    slot: Slot<'_>,
) -> Option<(&'static Entity, &'static str)> {
    let (service, index) = slot.place();
    let (owner, entities) = services.entities(service)?;
    Some((entities.get(usize::from(index))?, owner))
}

/// Writes the entity in a slot as an object. Only a state event is `brief`.
#[inline(never)]
fn write(
    services: &dyn EntityOwners,
    slot: Slot<'_>,
    json: &mut Writer<'_>,
    key: &str,
    brief: bool,
) {
    let Some((Entity { head, kind }, service)) = declared(services, slot) else { return };
    json.object(key).text("name", head.name).text("kind", kind.name());
    if !brief {
        json.text("service", service);
        if !head.unit.is_empty() {
            json.text("unit", head.unit);
        }
        if !head.class.is_empty() {
            json.text("class", head.class);
        }
        kind.describe(json);
    }
    match slot.value() {
        Some(_) => kind.write(slot, json),
        None => _ = json.raw("value", "null"),
    }
    json.end_object();
}

fn request(host: &mut Host<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    if request.endpoint.params.is_empty() {
        reply.json().array("entities");
        reply.stream(Cursor::at(0));
        return Ok(());
    }
    let (name, value) = (request.text("name"), request.text("value"));
    match set(host, name.unwrap_or_default(), value.unwrap_or_default()) {
        Ok(id) => {
            if let Some(slot) = host.parts.entities.find(id) {
                write(host.services, slot, reply.json().flag("success", true), "entity", false);
            }
            Ok(())
        }
        Err(fault) => {
            let status = match fault {
                Fault::Name => 404,
                Fault::Value(_) => 400,
                Fault::Refused(..) => 409,
            };
            let cause = Cause { fault, table: &host.parts.entities, services: host.services };
            Err(reply.refuse(status, format_args!("{cause}")))
        }
    }
}

fn next_entity(host: &mut Host<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let Some(slot) = host.parts.entities.get(cursor.item as usize) else { return end_array(json) };
    write(host.services, slot, json, "", false);
    cursor.item += 1;
    Stream::More
}

fn event(host: &mut Host<'_>, event: &Event<'_>) {
    if event.name == SET_EVENT {
        obey(host, event);
    }
}

/// Apart from [`event`], so that other events need no stack for its buffers.
#[inline(never)]
fn obey(host: &mut Host<'_>, event: &Event<'_>) {
    let (mut name, mut value) = ([0; NAME_LEN], [0; 2 * TEXT_LEN]);
    let fields = json::Value::parse(event.payload.as_bytes()).and_then(|json| {
        Some((json.get("name")?.flatten(&mut name)?, json.get("value")?.flatten(&mut value)?))
    });
    let Some((name, value)) = fields else {
        let cause = "entity/set: the payload must be a JSON object with a short name and value";
        return host.env.log_text(Level::Warn, cause);
    };
    if let Err(fault) = set(host, name, value) {
        // An event for the whole cluster also reaches the nodes that lack the entity.
        let is_usual = event.is_from_peer && matches!(fault, Fault::Name);
        let cause = Cause { fault, table: &host.parts.entities, services: host.services };
        let level = if is_usual { Level::Info } else { Level::Warn };
        host.env.log(level, format_args!("entity/set {name}: {cause}"));
    }
}

/// Checks a command and hands it to the entity's service. Returns the entity's id.
#[inline(never)]
fn set(host: &mut Host<'_>, name: &str, text: &str) -> Result<u32, Fault> {
    let mut position = 0;
    let (slot, entity) = loop {
        let slot = host.parts.entities.get(position).ok_or(Fault::Name)?;
        match declared(host.services, slot) {
            Some((entity, _)) if entity.head.name == name => break (slot, entity),
            _ => position += 1,
        }
    };
    let bits = entity.kind.parse(text, slot.value()).ok_or(Fault::Value(entity))?;
    let (command, owner) = (Command { id: entity.head.id, bits, text }, slot.place().0);
    let cx = &mut Context::new(&mut host.env, host.parts, owner.into());
    let outcome = host.services.command(owner, &command, cx).ok_or(Fault::Name)?;
    outcome.map(|()| command.id).map_err(|reason| Fault::Refused(entity, reason))
}

fn report(host: &mut Host<'_>) {
    let Some(slot) = host.parts.entities.take_unreported(&mut host.env) else { return };
    // Room for the longest text, were it all quotes.
    let mut buffer = [0; NAME_LEN + 2 * TEXT_LEN + 48];
    let mut json = Writer::new(&mut buffer);
    write(host.services, slot, &mut json, "", true);
    // It cannot fail: the queue is empty.
    let _ = host.env.fire(Origin::LOCAL, STATE_EVENT, json.finish().unwrap_or_default());
}

enum Fault {
    Name,
    Value(&'static Entity),
    Refused(&'static Entity, &'static str),
}

/// A fault in words, with the real choices.
struct Cause<'a> {
    fault: Fault,
    table: &'a Table,
    services: &'a dyn EntityOwners,
}

impl fmt::Display for Cause<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fault {
            Fault::Name => {
                let name = |at| Some(declared(self.services, self.table.get(at)?)?.0.head.name);
                write!(formatter, "no such entity; this node has: {}", CommaList(&name))
            }
            Fault::Value(Entity { head, kind }) => {
                write!(formatter, "{} ", head.name)?;
                kind.explain(formatter)
            }
            Fault::Refused(entity, reason) => {
                write!(formatter, "{} refused: {reason}", entity.head.name)
            }
        }
    }
}
