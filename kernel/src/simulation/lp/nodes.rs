//! Builds LPs from a workload's behaviour, and erases its type.

use std::sync::Arc;

use super::group::Group;
use super::single::Single;
use crate::simulation::node::{Interface, Node};
use crate::{Behaviour, Graph, LinkChange, Lp, NodeId, Port, Time};

/// A [`Behaviour`] whose type no longer matters.
pub struct Nodes(pub(crate) Box<BuildLp>);

impl Nodes {
    /// Nodes that all follow `behaviour`.
    pub fn new(behaviour: impl Behaviour) -> Self {
        let behaviour = Arc::new(behaviour);
        Self(Box::new(move |graph, members, lp, wiring| {
            let node = |&id: &NodeId| {
                let (interfaces, changes) = wiring(id);
                Node::new(&*behaviour, graph, id, interfaces, changes)
            };
            match members {
                [only] => Box::new(Single::new(node(only), behaviour.clone())),
                members => {
                    Box::new(Group::new(lp, members.iter().map(node).collect(), behaviour.clone()))
                }
            }
        }))
    }
}

/// A node's ports, and the changes to its links.
pub(crate) type Wiring = (Box<[Interface]>, Vec<(Time, Port, LinkChange)>);

type BuildLp =
    dyn Fn(&Graph, &[NodeId], usize, &dyn Fn(NodeId) -> Wiring) -> Box<dyn Lp> + Send + Sync;
