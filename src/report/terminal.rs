//! Pages as plain text.

use comfy_table::{
    CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, TableStyle, Width,
};

use super::{Block, CellContent, Table};
use crate::text::printable;

pub const USUAL_WIDTH: u16 = 80;
const PADDING: u16 = 2;
/// A column of words that is narrower than this is never wrapped.
const SHORT_WORDS: u16 = 12;
/// Only a word that is longer than this may be broken.
const LONG_WORDS: u16 = 24;

/// The terminal's width within reason, and 80 for a file or a pipe.
pub fn width() -> u16 {
    comfy_table::Table::new().width().map_or(USUAL_WIDTH, |columns| columns.clamp(USUAL_WIDTH, 140))
}

/// Text filled to a width. A number stays on one line with its unit.
pub fn wrapped(text: &str, width: u16) -> String {
    let options = textwrap::Options::new(width.into())
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    // Users' text never holds this character, since `printable` spells it out.
    const TIE: char = '\u{ffff}';
    const UNITS: [&str; 7] = ["s", "min", "h", "d", "yr", "km", "kg"];
    let mut tied = String::new();
    for (index, word) in printable(text).split(' ').enumerate() {
        let is_unit = tied.ends_with(|last: char| last.is_ascii_digit())
            && UNITS.contains(&word.trim_end_matches(|mark: char| mark.is_ascii_punctuation()));
        if index > 0 {
            tied.push(if is_unit { TIE } else { ' ' });
        }
        tied += word;
    }
    textwrap::fill(&tied, options).replace(TIE, " ")
}

pub fn render(blocks: &[Block], width: u16) -> String {
    let mut page = String::new();
    for (index, block) in blocks.iter().enumerate() {
        let follows_on = index == 0
            || matches!(
                (&blocks[index - 1], block),
                (
                    Block::Title(_) | Block::Answer(_),
                    Block::Answer(_) | Block::Text(_) | Block::Line(_)
                )
            );
        page += if follows_on { "" } else { "\n" };
        page += &match block {
            Block::Title(text) | Block::Answer(text) | Block::Text(text) => wrapped(text, width),
            Block::Line(text) => printable(text),
            Block::List { heading, items } => list(heading, items, width),
            Block::Verbatim(lines) => {
                lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
            }
            Block::Table(table) => {
                let parts = [
                    wrapped(&table.caption, width),
                    grid(&with_intervals_fitted(table, width), width),
                    wrapped(&table.footnote, width),
                ];
                parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
            }
        };
        page += "\n";
    }
    page
}

fn list(heading: &str, items: &[String], width: u16) -> String {
    let item = |text: &String| format!("\n- {}", wrapped(text, width - 2).replace('\n', "\n  "));
    format!("{heading}:{}", items.iter().map(item).collect::<String>())
}

/// Where a table is too wide, each interval in brackets goes on a line below its figure.
fn with_intervals_fitted(table: &Table, width: u16) -> Table {
    let column_width = |column: usize| {
        let cells = table.rows.iter().map(|row| &row[column]).chain([&table.headers[column]]);
        cells.map(|cell| textwrap::core::display_width(cell)).max().unwrap_or(0)
    };
    let needed: usize =
        (0..table.headers.len()).map(|at| column_width(at) + usize::from(PADDING)).sum();
    let mut fitted = table.clone();
    if needed > usize::from(width + PADDING) {
        for row in &mut fitted.rows {
            let figures = row.iter_mut().zip(&table.contents);
            for (cell, _) in figures.filter(|(_, content)| **content == CellContent::Figures) {
                *cell = cell.replacen(" (", "\n(", 1);
            }
        }
    }
    fitted
}

fn grid(table: &Table, width: u16) -> String {
    // A link's name is one word, best broken where its stations meet.
    let cell = |(text, content): (&String, &CellContent)| match content {
        CellContent::Names | CellContent::Figures => {
            comfy_table::Cell::new(text.lines().map(printable).collect::<Vec<_>>().join("\n"))
        }
        CellContent::Words => comfy_table::Cell::new(printable(text))
            .set_delimiter(if text.contains(' ') { ' ' } else { '-' }),
    };
    let mut grid = comfy_table::Table::new();
    grid.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
    grid.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
    grid.set_header(fitted_headers(table, width));
    grid.add_rows(table.rows.iter().map(|row| row.iter().zip(&table.contents).map(cell)));
    let last = table.headers.len() - 1;
    let widths = grid.column_max_content_widths();
    for (index, column) in grid.column_iter_mut().enumerate() {
        column.set_padding((0, if index == last { 0 } else { PADDING }));
        column.set_cell_alignment(if table.contents[index] == CellContent::Figures {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
        column.set_constraint(match (table.contents[index], widths[index]) {
            (CellContent::Words, SHORT_WORDS..) => ColumnConstraint::LowerBoundary(Width::Fixed(
                longest_word(table, index).clamp(SHORT_WORDS, LONG_WORDS) + PADDING,
            )),
            _ => ColumnConstraint::ContentWidth,
        });
    }
    grid.trim_fmt()
}

fn longest_word(table: &Table, column: usize) -> u16 {
    let words = table.rows.iter().flat_map(|row| row[column].split([' ', '-']));
    words.map(textwrap::core::display_width).max().unwrap_or(0).try_into().unwrap_or(u16::MAX)
}

/// Where a table is too wide, headers that are wider than their cells are broken first, those that
/// gain most first.
fn fitted_headers(table: &Table, width: u16) -> Vec<String> {
    let widest = |text: &str| text.lines().map(textwrap::core::display_width).max().unwrap_or(0);
    let cells =
        |column: usize| table.rows.iter().map(|row| widest(&row[column])).max().unwrap_or(0);
    let mut headers: Vec<String> = table.headers.iter().map(|header| printable(header)).collect();
    let broken = |column: usize, header: &str| {
        let at_spaces = header
            .match_indices(' ')
            .map(|(at, _)| format!("{}\n{}", &header[..at], &header[at + 1..]));
        at_spaces
            .min_by_key(|text| widest(text).max(cells(column)))
            .unwrap_or_else(|| header.to_owned())
    };
    loop {
        let needs = |column: usize, header: &str| widest(header).max(cells(column));
        let total: usize = headers
            .iter()
            .enumerate()
            .map(|(column, header)| needs(column, header) + usize::from(PADDING))
            .sum();
        let whole = headers.iter().enumerate().filter(|(_, header)| !header.contains('\n'));
        let gains = whole.map(|(column, header)| {
            (needs(column, header) - needs(column, &broken(column, header)), column)
        });
        match gains.max().filter(|(gain, _)| *gain > 0 && total > usize::from(width + PADDING)) {
            Some((_, column)) => headers[column] = broken(column, &headers[column]),
            None => return headers,
        }
    }
}
