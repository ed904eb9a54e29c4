//! Moves lots until the cash is enough, the limits hold, and no move brings the book nearer to its target.

use super::ledger::{Ledger, Move};
use crate::error::Result;

/// A share of the book below this is the rounding of floating point.
const NOTHING: f64 = 1e-13;
/// Two moves at once are tried among this many of the least harmful.
const PAIRED: usize = 40;
/// A repair makes at most this many moves, and one more for each position.
const SPARE_MOVES: usize = 200;
const MOST_PASSES: usize = 200;

/// What is wrong with a list of orders.
#[derive(Clone, Copy)]
struct Faults {
    shortfall: f64,
    misses: f64,
}

impl Faults {
    fn of(ledger: &Ledger) -> Result<Self> {
        Ok(Self { shortfall: ledger.shortfall(), misses: ledger.misses()? })
    }

    fn size(self) -> f64 {
        self.shortfall.max(self.misses)
    }

    fn no_worse_than(self, other: Self) -> bool {
        self.shortfall <= other.shortfall + NOTHING && self.misses <= other.misses + NOTHING
    }

    fn better_than(self, other: Self) -> bool {
        self.no_worse_than(other) && !other.no_worse_than(self)
    }
}

/// The move of one position by about this much money and at least one lot; none if it cannot go that way.
fn moved_by(ledger: &Ledger, place: usize, money: f64) -> Option<Move> {
    let position = &ledger.positions[place];
    let wanted = money.signum() * (money.abs() / position.lot_value).ceil().max(1.0);
    let lots = position.on_its_side(ledger.lots[place] + wanted) - ledger.lots[place];
    (!position.closes && lots != 0.0).then_some(Move { position: place, lots })
}

/// Every move of about this much money in either direction, the least harmful first.
fn moves_of(ledger: &Ledger, money: f64) -> Vec<Move> {
    let places = 0..ledger.positions.len();
    let mut moves: Vec<Move> = places
        .flat_map(|place| [money, -money].map(|money| moved_by(ledger, place, money)))
        .flatten()
        .collect();
    // A position that the optimiser left alone is the last to be traded.
    let stays = |change: &Move| ledger.positions[change.position].stays;
    moves.sort_by(|a, b| stays(a).cmp(&stays(b)).then(ledger.harm(*a).total_cmp(&ledger.harm(*b))));
    moves
}

/// Makes the move if it leaves the faults smaller than `before`.
fn try_move(ledger: &mut Ledger, change: Move, before: Faults) -> Result<bool> {
    ledger.apply(change);
    if ledger.shortfall() <= before.shortfall + NOTHING && Faults::of(ledger)?.better_than(before) {
        return Ok(true);
    }
    ledger.undo(change);
    Ok(false)
}

/// Makes a move that lessens the limits' misses, and pays for it by a second one.
fn try_pair(ledger: &mut Ledger, moves: &[Move], before: Faults) -> Result<bool> {
    let mut tried = 0;
    for &first in moves {
        ledger.apply(first);
        let between = Faults::of(ledger)?;
        if between.misses < before.misses - NOTHING || between.shortfall < before.shortfall - NOTHING {
            tried += 1;
            let harm_done = (between.shortfall - before.shortfall).max(between.misses - before.misses);
            for second in moves_of(ledger, harm_done * (1.0 + 1e-3)).into_iter().take(PAIRED) {
                if try_move(ledger, second, before)? {
                    return Ok(true);
                }
            }
        }
        ledger.undo(first);
        if tried == PAIRED {
            break;
        }
    }
    Ok(false)
}

/// Makes the sale that breaks the limits least. Cash comes before any limit. False if there is nothing to sell.
fn raise_cash(ledger: &mut Ledger, moves: &[Move]) -> Result<bool> {
    let mut best: Option<(f64, Move)> = None;
    for &sale in moves.iter().filter(|change| change.lots < 0.0) {
        ledger.apply(sale);
        let misses = ledger.misses()?;
        ledger.undo(sale);
        if best.is_none_or(|(least, _)| misses < least - NOTHING) {
            best = Some((misses, sale));
        }
    }
    let Some((_, sale)) = best else { return Ok(false) };
    ledger.apply(sale);
    Ok(true)
}

/// One step towards enough cash and kept limits. False if no step helps.
fn repair_once(ledger: &mut Ledger, faults: Faults) -> Result<bool> {
    let moves = moves_of(ledger, faults.size());
    // A whole fault may be more than one position can give, so smaller steps follow.
    for change in [moves.clone(), moves_of(ledger, 0.1 * faults.size())].concat() {
        if try_move(ledger, change, faults)? {
            return Ok(true);
        }
    }
    if try_pair(ledger, &moves, faults)? {
        return Ok(true);
    }
    if faults.shortfall > NOTHING {
        return raise_cash(ledger, &moves_of(ledger, faults.shortfall));
    }
    Ok(false)
}

fn repair(ledger: &mut Ledger) -> Result<()> {
    for _ in 0..SPARE_MOVES + ledger.positions.len() {
        let faults = Faults::of(ledger)?;
        if faults.size() <= NOTHING || !repair_once(ledger, faults)? {
            break;
        }
    }
    while ledger.shortfall() > NOTHING {
        let moves = moves_of(ledger, ledger.shortfall());
        if !raise_cash(ledger, &moves)? {
            break;
        }
    }
    Ok(())
}

/// Offers each position more lots, the furthest below its target first. False if none took any.
fn spend_once(ledger: &mut Ledger) -> Result<bool> {
    let mut places: Vec<usize> = (0..ledger.positions.len()).collect();
    places.retain(|&place| !ledger.positions[place].stays && !ledger.positions[place].closes);
    let need = |place: usize| ledger.deficit(place) - 0.5 * ledger.positions[place].lot_value;
    places.sort_by(|&a, &b| need(b).total_cmp(&need(a)));
    let faults = Faults::of(ledger)?;
    let even_share = ledger.spare_cash() / (2 * places.len()) as f64;
    let mut any = false;
    for place in places {
        let spare = ledger.spare_cash();
        let lot_value = ledger.positions[place].lot_value;
        let wanted = ledger.deficit(place).min(spare).max(even_share) - lot_value;
        for money in [wanted.max(0.0), 0.0] {
            let Some(purchase) = moved_by(ledger, place, money) else { continue };
            let harm = ledger.harm(purchase);
            ledger.apply(purchase);
            // Idle cash is as far from the target as a position that is too small.
            let is_nearer = harm + ledger.spare_cash().powi(2) - spare * spare < -NOTHING * lot_value;
            if is_nearer && ledger.spare_cash() >= -NOTHING && Faults::of(ledger)?.no_worse_than(faults) {
                any = true;
                break;
            }
            ledger.undo(purchase);
        }
    }
    Ok(any)
}

/// Repairs the orders, and then spends what cash is left.
pub fn settle(ledger: &mut Ledger) -> Result<()> {
    repair(ledger)?;
    for _ in 0..MOST_PASSES {
        if !spend_once(ledger)? {
            break;
        }
    }
    Ok(())
}
