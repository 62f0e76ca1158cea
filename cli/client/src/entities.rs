//! A node's entities. Released and classic nodes have no routes for them, so their stock services
//! are read and driven through their own routes, and look the same from here.

mod model;
mod stock;
mod wish;

use std::time::Duration;

use serde_json::Value;
use spore_protocol::api::{NodeStatus, path};
use spore_protocol::entity::STATE_EVENT;
use tokio::time::{Instant, sleep};

use self::model::Access;
pub use self::model::{Change, Entities, Entity, Stock};
use self::wish::Wish;
use crate::error::NodeError;
use crate::node::Node;
use crate::socket::Event;

/// A service may publish a new value only at its next turn.
const SETTLING_TIME: Duration = Duration::from_secs(1);
const SETTLING_POLL: Duration = Duration::from_millis(200);

/// Why an entity does not hold the value that was asked for.
#[derive(Debug, thiserror::Error)]
pub enum SetError {
    #[error(transparent)]
    Node(#[from] NodeError),
    /// Nothing was sent.
    #[error("{0}")]
    Invalid(String),
    /// The node accepted the command, and then held another value.
    #[error("{0}")]
    NotTaken(String),
}

impl Entities {
    /// Takes in an event of their node. Returns the entity whose value it gave, if any.
    pub fn observe(&mut self, event: &Event) -> Option<&Entity> {
        let state = || serde_json::from_str::<Value>(&event.payload).ok();
        let (entity, value) = if event.name == STATE_EVENT {
            let state = state()?;
            let is_it = |it: &&mut Entity| it.access == Access::Own && state["name"] == it.name;
            (self.iter_mut().find(is_it)?, state.get("value")?.clone())
        } else {
            let stock = Stock::ALL.into_iter().find(|it| it.event() == event.name)?;
            let is_it = |it: &&mut Entity| it.access == Access::Released && it.stock == Some(stock);
            let entity = self.iter_mut().find(is_it)?;
            let value = stock::value(stock, &state()?, &entity.value);
            (entity, value)
        };
        entity.hold(value);
        Some(entity)
    }
}

impl Node {
    /// Empty if the node has none.
    pub async fn entities(&self) -> Result<Entities, NodeError> {
        self.entities_by(&self.status().await?.value).await
    }

    /// The same, for a caller that has the node's status already.
    pub async fn entities_by(&self, status: &NodeStatus) -> Result<Entities, NodeError> {
        let paths = self.paths(status).await?;
        if paths.iter().any(|it| it == path::ENTITIES) {
            return self.own_entities(&paths).await;
        }
        let access = if status.firmware.is_some() { Access::Released } else { Access::Classic };
        stock::read(self, &paths, access).await
    }

    /// Sends a value, as a user would write it, and fails unless the entity then holds it.
    pub async fn set_entity(&self, entity: &Entity, value: &str) -> Result<Change, SetError> {
        let mut after = self.command_entity(entity, value).await?;
        let wish = Wish::read(entity, value);
        let deadline = Instant::now() + SETTLING_TIME;
        while after.reports_value() && !wish.is_met_by(&after.value) {
            if Instant::now() >= deadline {
                return Err(SetError::NotTaken(format!(
                    "the node accepted '{value}', but {} is {}; `spore node logs` may say why",
                    after.name,
                    after.value_in_words()
                )));
            }
            sleep(SETTLING_POLL).await;
            let now = self.entities().await.map_err(|error| {
                SetError::NotTaken(format!(
                    "the node accepted '{value}', but {} was still {}, and then: {error}",
                    after.name,
                    after.value_in_words()
                ))
            })?;
            after = now.find(&entity.name).cloned().unwrap_or(after);
        }
        Ok(Change::new(after))
    }

    /// Sends a value once, and returns the entity as the node's answer has it.
    pub async fn command_entity(&self, entity: &Entity, value: &str) -> Result<Entity, SetError> {
        if entity.access != Access::Own {
            return stock::command(self, entity, value).await;
        }
        let form = [("name", entity.name.as_str()), ("value", value)];
        let mut reply = self.post::<Value>(path::ENTITIES, &form).await?.value;
        let after = reply.get_mut("entity").and_then(|it| Entity::read(it.take(), Access::Own));
        let after = after.filter(|after| after.name == entity.name);
        let cause = || format!("{} did not give the entity back", path::ENTITIES);
        Ok(after.ok_or_else(|| NodeError::NotSpore(cause()))?.of_stock(entity.stock))
    }

    async fn own_entities(&self, paths: &[String]) -> Result<Entities, NodeError> {
        let mut reply = self.get::<Value>(path::ENTITIES).await?.value;
        let Some(Value::Array(list)) = reply.get_mut("entities").map(Value::take) else {
            return Err(NodeError::NotSpore(format!("{} gave no list", path::ENTITIES)));
        };
        let entities = list.into_iter().filter_map(|it| Entity::read(it, Access::Own));
        let all = Entities::new(entities);
        Ok(Entities::new(all.iter().map(|entity| {
            let stock = Stock::ALL.into_iter().find(|it| it.is(entity, &all, paths));
            entity.clone().of_stock(stock)
        })))
    }
}
