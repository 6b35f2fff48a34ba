//! What workers send each other.

/// What one worker tells another. All that has come since the receiver last looked is joined into
/// one message, and the default is a message that says nothing.
pub trait Message: Default + Send {
    /// Adds what a `later` message says. That one is left saying nothing, and may keep its memory
    /// to be filled again.
    fn absorb(&mut self, later: &mut Self);

    /// Its size, for which a virtual core is charged.
    fn bytes(&self) -> usize;
}

impl<T: Send> Message for Vec<T> {
    #[inline]
    fn absorb(&mut self, later: &mut Self) {
        if self.is_empty() { std::mem::swap(self, later) } else { self.append(later) }
    }

    fn bytes(&self) -> usize {
        size_of_val(self.as_slice())
    }
}

/// A later value takes the place of an earlier one.
impl<T: Send> Message for Option<T> {
    #[inline]
    fn absorb(&mut self, later: &mut Self) {
        if later.is_some() {
            *self = later.take();
        }
    }

    fn bytes(&self) -> usize {
        size_of::<T>()
    }
}
