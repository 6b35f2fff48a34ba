//! A partition into ranges of consecutive pieces.

/// The part of each piece, such that the parts have about equal weights. If there are enough
/// pieces, no part is empty.
pub fn blocks(weights: &[u64], parts: usize) -> Vec<u32> {
    let total: u64 = weights.iter().sum();
    let parts = parts.min(weights.len());
    let mut weight_before = 0;
    let mut part = 0;
    let mut parts_of_pieces = Vec::with_capacity(weights.len());
    for (piece, weight) in weights.iter().enumerate() {
        let middle = u128::from(weight_before + weight / 2);
        let due = (middle * parts as u128 / u128::from(total)) as usize;
        let too_few_left = weights.len() - piece < parts - part;
        if piece > 0 && (due > part || too_few_left) {
            part += 1;
        }
        weight_before += weight;
        parts_of_pieces.push(part as u32);
    }
    parts_of_pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_even_and_none_is_empty() {
        assert_eq!(blocks(&[1; 6], 3), [0, 0, 1, 1, 2, 2]);
        assert_eq!(blocks(&[4, 1, 1, 1, 1], 2), [0, 1, 1, 1, 1]);
        assert_eq!(blocks(&[1, 1, 1, 100], 3), [0, 0, 1, 2]);
        assert_eq!(blocks(&[1, 1], 5), [0, 1]);
    }
}
