//! Where workers wait for each other, and join their values.

use super::core::{Core, Kind};
use super::doubling::Group;
use super::real::Exchanges;
use super::virtual_cores::{Meeting, Part};
use crate::Result;

/// A barrier of some workers, at which each gives a value and all get the same result.
///
/// It takes about log2(n) messages one after another, by recursive doubling, as MPI's collectives do.
pub struct Barrier<V = ()> {
    /// In ascending order.
    workers: Box<[usize]>,
    /// A run uses one of these two, by its kind of cores.
    exchanges: Exchanges<V>,
    meeting: Meeting<V>,
}

impl<V: Clone + Send + Sync> Barrier<V> {
    /// A barrier for the workers with these numbers, which must ascend.
    pub fn new(workers: impl IntoIterator<Item = usize>) -> Self {
        let workers: Box<[usize]> = workers.into_iter().collect();
        Self {
            exchanges: Exchanges::new(workers.len()),
            meeting: Meeting::new(workers.len()),
            workers,
        }
    }

    /// Waits for all its workers, and returns their values joined into one. The order in which
    /// `join` gets them must not matter.
    pub async fn reduce(&self, core: &mut Core<'_>, own: V, join: fn(V, V) -> V) -> Result<V> {
        self.reduce_among(core, self.workers.len(), own, join).await
    }

    /// The same among only its first so many workers, which must agree on that number.
    #[inline]
    pub async fn reduce_among(
        &self,
        core: &mut Core<'_>,
        members: usize,
        own: V,
        join: fn(V, V) -> V,
    ) -> Result<V> {
        if members == 1 {
            return Ok(own);
        }
        let part = Part { value: own, bytes: size_of::<V>(), adds_up: false };
        self.meet(core, members, part, join).await
    }

    async fn meet(
        &self,
        core: &mut Core<'_>,
        members: usize,
        part: Part<V>,
        join: fn(V, V) -> V,
    ) -> Result<V> {
        let group = Group::new(&self.workers[..members], core.number());
        let before = core.now();
        let result = match &mut core.kind {
            Kind::Real(real) => self.exchanges.reduce(real, group, part.value, join)?,
            Kind::Virtual(own) => self.meeting.reduce(own, group, part, join).await?,
        };
        core.book_waiting_since(before);
        Ok(result)
    }
}

impl Barrier {
    /// Waits for all its workers.
    pub async fn wait(&self, core: &mut Core<'_>) -> Result<()> {
        self.wait_among(core, self.workers.len()).await
    }

    /// Waits for only its first so many workers, which must agree on that number.
    pub async fn wait_among(&self, core: &mut Core<'_>, members: usize) -> Result<()> {
        self.reduce_among(core, members, (), |(), ()| ()).await
    }
}

impl<T: Clone + Send + Sync> Barrier<Vec<T>> {
    /// Waits for all its workers, and returns the value of each, in no fixed order.
    pub async fn gather(&self, core: &mut Core<'_>, own: T) -> Result<Vec<T>> {
        let part = Part { value: vec![own], bytes: size_of::<T>(), adds_up: true };
        let append = |mut some: Vec<T>, mut others: Vec<T>| {
            some.append(&mut others);
            some
        };
        self.meet(core, self.workers.len(), part, append).await
    }
}
