//! Long names cut to fit a figure, without losing what tells them apart.

use itertools::Itertools;

/// The first letters of a name and its last, with the middle left out if it has more than `most`.
fn cut_in_middle(letters: &[char], most: usize, from_end: usize) -> String {
    if letters.len() <= most {
        return letters.iter().collect();
    }
    let start = &letters[..most - 1 - from_end];
    let end = &letters[letters.len() - from_end..];
    start.iter().chain(&['…']).chain(end).collect()
}

/// A name without the letters that it shares with all the long names, at its start and at its end.
fn without_shared(letters: &[char], [start, end]: [usize; 2]) -> Vec<char> {
    let differing = letters.get(start..letters.len().saturating_sub(end)).unwrap_or_default();
    let mark = |left_out: usize| if left_out > 0 { &['…'][..] } else { &[] };
    [mark(start), differing, mark(end)].concat()
}

/// The names in at most so many letters each. Names that differ get labels that differ.
pub fn shortened_apart(names: &[&str], most: usize) -> Vec<String> {
    /// So many shared letters are kept beside those that differ, to show what they belong to.
    const CONTEXT: usize = 6;
    let letters = names.iter().map(|name| name.chars().collect_vec()).collect_vec();
    let long = || letters.iter().filter(|name| name.len() > most);
    let shortest = long().map(Vec::len).min().unwrap_or(0);
    let shared = |letter: fn(&[char], usize) -> char| {
        let is_shared = |&at: &usize| long().map(|name| letter(name, at)).all_equal();
        (0..shortest).take_while(is_shared).count().saturating_sub(CONTEXT)
    };
    let shared = [shared(|name, at| name[at]), shared(|name, at| name[name.len() - 1 - at])];
    let own_part = |name: &[char]| match name.len() > most {
        true => cut_in_middle(&without_shared(name, shared), most, most / 2),
        false => name.iter().collect(),
    };
    let ways = [
        letters.iter().map(|name| cut_in_middle(name, most, 0)).collect_vec(),
        letters.iter().map(|name| cut_in_middle(name, most, most / 2)).collect_vec(),
        letters.iter().map(|name| own_part(name)).collect_vec(),
    ];
    let distinct = names.iter().unique().count();
    let numbered = |(index, name): (usize, &Vec<char>)| {
        let number = format!(" #{}", index + 1);
        cut_in_middle(name, most - number.len(), 0) + &number
    };
    ways.into_iter()
        .find(|labels| labels.iter().unique().count() == distinct)
        .unwrap_or_else(|| letters.iter().enumerate().map(numbered).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_keep_the_part_that_differs() {
        assert_eq!(
            shortened_apart(&["Lisbon", "Santiago de Compostela"], 12),
            ["Lisbon", "Santiago de…"]
        );
        let at_end = ["constellation@550km@53", "constellation@550km@70"];
        assert_eq!(shortened_apart(&at_end, 12), ["const…0km@53", "const…0km@70"]);
        let inside =
            ["Northern trunk route A to the gateway", "Northern trunk route B to the gateway"];
        assert_eq!(shortened_apart(&inside, 16), ["…route A to th…", "…route B to th…"]);
    }

    #[test]
    fn any_names_that_differ_get_labels_that_differ_and_fit() {
        let names = (0..60).map(|at| format!("{}x{}", "a".repeat(at), "a".repeat(60 - at)));
        let names = names.collect_vec();
        let labels = shortened_apart(&names.iter().map(String::as_str).collect_vec(), 16);
        assert!(
            labels.iter().all_unique() && labels.iter().all(|label| label.chars().count() <= 16)
        );
    }
}
