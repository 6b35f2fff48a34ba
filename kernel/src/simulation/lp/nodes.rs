//! Builds LPs from a workload's behaviour, and erases its type.

use super::optimistic::{Optimistic, Speculators};
use super::turns::{Members, Turns};
use std::sync::Arc;

use super::group::Group;
use super::single::Single;
use crate::simulation::node::{Interface, Node};
use crate::{Behaviour, Graph, LinkChange, Lp, NodeId, Port, Result, Time, Worker};

/// A [`Behaviour`] whose type no longer matters.
pub struct Nodes(pub(crate) Box<dyn Build>);

impl Nodes {
    /// Nodes that all follow `behaviour`.
    pub fn new(behaviour: impl Behaviour) -> Self {
        Self(Box::new(Arc::new(behaviour)))
    }
}

/// A node's ports, and the changes to its links.
type Wiring = (Box<[Interface]>, Vec<(Time, Port, LinkChange)>);

/// What an LP is made from.
pub(crate) struct Blueprint<'a> {
    pub number: usize,
    pub members: &'a [NodeId],
    pub graph: &'a Graph,
    pub wiring: &'a dyn Fn(NodeId) -> Wiring,
}

impl Blueprint<'_> {
    fn node<B: Behaviour>(&self, behaviour: &B, id: NodeId) -> Node<B> {
        let (interfaces, changes) = (self.wiring)(id);
        Node::new(behaviour, self.graph, id, interfaces, changes)
    }

    fn nodes<B: Behaviour>(&self, behaviour: &B) -> Vec<Node<B>> {
        self.members.iter().map(|&id| self.node(behaviour, id)).collect()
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
            [only] => Box::new(Single::new(blueprint.node(&**self, only), self.clone())),
            _ => Box::new(Group::new(
                blueprint.number,
                blueprint.nodes(&**self).into(),
                self.clone(),
            )),
        }
    }

    fn optimistic(&self, blueprint: &Blueprint, worker: &Worker) -> Result<Box<dyn Optimistic>> {
        let nodes = blueprint.members.iter().map(|&id| blueprint.node(&**self, id));
        Ok(Box::new(Speculators::new(blueprint.number, nodes, self.clone(), worker)?))
    }

    fn turns(&self, blueprint: &Blueprint) -> Box<dyn Turns> {
        Box::new(Members::new(blueprint.number, blueprint.nodes(&**self), self.clone()))
    }
}
