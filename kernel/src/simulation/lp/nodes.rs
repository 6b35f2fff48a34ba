//! Builds LPs from a workload's behaviour, and erases its type.

use std::sync::Arc;

use super::blueprint::Blueprint;
use super::group::Group;
use super::members::Members;
use super::optimistic::{Optimistic, Speculators};
use super::single::Single;
use super::turns::Turns;
use crate::{Behaviour, Lp, Result, Worker};

/// A [`Behaviour`] whose type no longer matters.
pub struct Nodes(pub(crate) Box<dyn Build>);

impl Nodes {
    /// Nodes that all follow `behaviour`.
    pub fn new(behaviour: impl Behaviour) -> Self {
        Self(Box::new(Arc::new(behaviour)))
    }
}

pub(crate) trait Build: Send + Sync {
    fn lp(&self, blueprint: &Blueprint) -> Box<dyn Lp>;
    fn turns(&self, blueprint: &Blueprint) -> Box<dyn Turns>;
    fn optimistic(&self, blueprint: &Blueprint, worker: &Worker) -> Result<Box<dyn Optimistic>>;
}

impl<B: Behaviour> Build for Arc<B> {
    fn lp(&self, blueprint: &Blueprint) -> Box<dyn Lp> {
        match *blueprint.members {
            [only] => Box::new(Single::new(blueprint, only, self.clone())),
            _ => Box::new(Group::new(Members::new(blueprint, self.clone()))),
        }
    }

    fn turns(&self, blueprint: &Blueprint) -> Box<dyn Turns> {
        Box::new(Members::new(blueprint, self.clone()))
    }

    fn optimistic(&self, blueprint: &Blueprint, worker: &Worker) -> Result<Box<dyn Optimistic>> {
        Ok(Box::new(Speculators::new(blueprint, self.clone(), worker)?))
    }
}
