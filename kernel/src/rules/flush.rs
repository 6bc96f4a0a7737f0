//! Shows the context the public cells that the terms have touched.
//!
//! Once their contents match, they are like every other public cell, and may be forgotten: the next access
//! finds any value of the type there, which includes the present one. So this is sound at any time. It is
//! needed whenever the context gets control.

use super::access::public_parts;
use crate::{Goal, Result, Scope};

impl Goal {
    /// Each turn of the loop removes a cell, and adds only cells that were private.
    pub(super) fn flush(&mut self, scope: &mut Scope) -> Result<()> {
        while let Some(public) = self.position.public.pop() {
            self.match_values(public_parts(&public.cell)?.1, public.contents, scope)?;
        }
        Ok(())
    }
}
