use rustc_hash::FxHashSet;

use super::settings::{self, SETTINGS, Setting};
use super::{Cell, Operator};
use crate::formats::{Report, StoredSymmetry};

/// The order of F m -3 m, the largest there is.
const MAX_OPERATORS: usize = 192;

/// A space group in one setting.
#[derive(Clone, Debug)]
pub struct SpaceGroup {
    name: String,
    number: Option<u8>,
    operators: Vec<Operator>,
}

impl SpaceGroup {
    /// The group that the operators generate, in any setting. `None` if they generate none.
    pub fn from_operators(generators: &[Operator]) -> Option<Self> {
        let operators = closure(generators)?;
        let members: FxHashSet<_> = operators.iter().collect();
        let known = SETTINGS
            .iter()
            .filter(|setting| setting.generators.iter().all(|generator| members.contains(generator)))
            .find(|setting| closure(&setting.generators).is_some_and(|group| group.len() == operators.len()));
        Some(Self {
            name: known.map_or_else(
                || format!("unnamed setting of {} operators", operators.len()),
                |setting| setting.name.clone(),
            ),
            number: known.map(|setting| setting.number),
            operators,
        })
    }

    /// From a Hermann-Mauguin name, short or full, such as `P212121`, `H 3` or `F d -3 m:2`.
    ///
    /// Where the name leaves the axes open, `cell` decides.
    pub fn from_name(name: &str, cell: Option<&Cell>) -> Option<Self> {
        Self::best_of(&settings::named(name), cell)
    }

    /// From a number in International Tables, or one of CCP4's variants such as 1146 or 4005.
    ///
    /// Where the number leaves the axes open, `cell` decides.
    pub fn from_number(number: i32, cell: Option<&Cell>) -> Option<Self> {
        Self::best_of(&settings::numbered(number), cell)
    }

    fn best_of(candidates: &[&Setting], cell: Option<&Cell>) -> Option<Self> {
        let suits = |setting: &&&Setting| {
            cell.is_none_or(|cell| setting.generators.iter().all(|operator| operator.suits(cell)))
        };
        let setting = candidates.iter().find(suits).or(candidates.first())?;
        Some(Self {
            name: setting.name.clone(),
            number: Some(setting.number),
            operators: closure(&setting.generators)?,
        })
    }

    /// The Hermann-Mauguin name, such as `P 1 21 1` or `R 3 2:H`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number in International Tables, unless the setting is an unusual one.
    pub fn number(&self) -> Option<u8> {
        self.number
    }

    /// Every operator, centring included, with the identity first.
    pub fn operators(&self) -> &[Operator] {
        &self.operators
    }

    /// Whether the cell has the shape that the operators need.
    pub fn suits(&self, cell: &Cell) -> bool {
        self.operators.iter().all(|operator| operator.suits(cell))
    }

    /// Operators beat the name, and the name beats the number, since each hides more of the setting.
    pub(super) fn from_stored(stored: &StoredSymmetry, cell: &Cell, report: &mut Report) -> Option<Self> {
        if !stored.operators.is_empty() {
            match Self::from_triplets(&stored.operators) {
                Ok(group) => {
                    report.note(format!("Space group {} comes from the file's operators.", group.name));
                    if !group.suits(cell) {
                        report.warn(format!("The cell ({cell}) does not suit space group {}.", group.name));
                    }
                    return Some(group);
                }
                Err(problem) => report.warn(format!("The file's operators are ignored: {problem}.")),
            }
        }
        let by_name =
            stored.name.iter().map(|name| (format!("name \"{name}\""), Self::from_name(name, Some(cell))));
        let by_number = stored
            .number
            .iter()
            .map(|&number| (format!("number {number}"), Self::from_number(number, Some(cell))));
        for (source, group) in by_name.chain(by_number) {
            match group {
                Some(group) if group.suits(cell) => {
                    report.note(format!("Space group {} comes from the {source} and the cell.", group.name));
                    return Some(group);
                }
                Some(_) => report.warn(format!(
                    "The space-group {source} does not suit the cell ({cell}), so it is ignored."
                )),
                None => report.warn(format!("The space-group {source} is unknown, so it is ignored.")),
            }
        }
        None
    }

    fn from_triplets(triplets: &[String]) -> Result<Self, String> {
        let operators: Vec<Operator> =
            triplets.iter().map(|triplet| triplet.parse()).collect::<Result<_, _>>()?;
        Self::from_operators(&operators).ok_or_else(|| "they do not form a space group".into())
    }
}

/// Groups are equal when they have the same operators, in any order.
impl PartialEq for SpaceGroup {
    fn eq(&self, other: &Self) -> bool {
        self.operators.len() == other.operators.len()
            && self.operators.iter().all(|operator| other.operators.contains(operator))
    }
}

/// The operators of a group, or just the identity.
pub(super) fn operators_of(group: Option<&SpaceGroup>) -> &[Operator] {
    group.map_or(&[Operator::IDENTITY], SpaceGroup::operators)
}

/// The identity, the generators in their order, and then their other products.
fn closure(generators: &[Operator]) -> Option<Vec<Operator>> {
    let mut operators = vec![Operator::IDENTITY];
    let mut seen: FxHashSet<_> = operators.iter().copied().collect();
    let mut next = 0;
    while let Some(&operator) = operators.get(next) {
        for generator in generators {
            let product = generator.after(&operator)?;
            if seen.insert(product) {
                operators.push(product);
            }
            if operators.len() > MAX_OPERATORS {
                return None;
            }
        }
        next += 1;
    }
    Some(operators)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_have_many_spellings() {
        for (spelling, name, order) in [
            ("p212121", "P 21 21 21", 4),
            ("P2(1)/n", "P 1 21/n 1", 4),
            ("I 2", "I 1 2 1", 4),
            ("H 3 2", "R 3 2:H", 18),
            ("R 3 :r", "R 3:R", 3),
            ("Cmce", "C m c a", 16),
            ("P 21/n 21/m 21/a", "P n m a", 8),
            ("Fm3m", "F m -3 m", 192),
            ("F d -3 m :2", "F d -3 m:2", 192),
        ] {
            let group = SpaceGroup::from_name(spelling, None).unwrap();
            assert_eq!((group.name(), group.operators().len()), (name, order));
        }
        assert_eq!(SpaceGroup::from_name("", None), None);
    }

    #[test]
    fn the_cell_chooses_the_axes() {
        for (number, parameters, name) in [
            (146, [40.0, 40.0, 40.0, 80.0, 80.0, 80.0], "R 3:R"),
            (146, [40.0, 40.0, 40.0, 90.0, 90.0, 120.0], "R 3:H"),
            (4, [30.0, 40.0, 50.0, 90.0, 90.0, 100.0], "P 1 1 21"),
        ] {
            assert_eq!(SpaceGroup::from_number(number, Cell::new(parameters).as_ref()).unwrap().name(), name);
        }
    }

    #[test]
    fn every_setting_is_recognised_from_its_operators() {
        for setting in SETTINGS.iter() {
            let named = SpaceGroup::from_name(&setting.name, None).unwrap();
            let found = SpaceGroup::from_operators(&setting.generators).unwrap();
            assert_eq!(found.number(), Some(setting.number), "{}", setting.name);
            assert_eq!(SpaceGroup::from_name(found.name(), None), Some(named));
        }
    }

    #[test]
    fn operators_need_no_name_but_must_form_a_group() {
        let group = |triplet: &str| SpaceGroup::from_operators(&[triplet.parse().unwrap()]);
        let shifted = group("1/4-x,-y,-z").unwrap();
        assert_eq!((shifted.number(), shifted.operators().len()), (None, 2));
        assert_eq!(group("x+y,y,z"), None);
    }
}
