//! The cells of a configuration, as one running thread numbers them.

#[derive(Default)]
pub struct Names {
    /// For each name, the configuration's number.
    pub cells: Vec<u32>,
    /// The reverse, valid where `cells` agrees.
    positions: Vec<u32>,
}

impl Names {
    /// Gives the first names to these cells.
    #[inline]
    pub fn begin(&mut self, cells: &[u32]) {
        self.cells.clear();
        self.cells.extend(cells);
    }

    /// Must come between [`Names::begin`] and [`Names::name`].
    pub fn index(&mut self, cell_count: usize) {
        if self.positions.len() < cell_count {
            self.positions.resize(cell_count, 0);
        }
        for (position, &cell) in self.cells.iter().enumerate() {
            self.positions[cell as usize] = position as u32;
        }
    }

    /// The name of a cell, which is the next one if it has none yet.
    #[inline]
    pub fn name(&mut self, cell: u32) -> u32 {
        let position = &mut self.positions[cell as usize];
        if self.cells.get(*position as usize) != Some(&cell) {
            *position = self.cells.len() as u32;
            self.cells.push(cell);
        }
        *position
    }
}
