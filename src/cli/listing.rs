//! What the program says of itself: `herbrand strategies` and `herbrand man`.

use std::fmt::Write;
use std::io;
use std::path::Path;

use clap::CommandFactory;
use clap_mangen::Man;

use super::arguments::{Arguments, EXAMPLES};
use crate::schedule::{self, catalogue};
use crate::strategy::file::{self, StrategyFile, parse_versioned};
use crate::strategy::{EngineKind, Options, Technique};

/// The built-in strategies and schedules, the techniques and the options.
pub(super) fn listing() -> Result<String, Box<dyn std::error::Error>> {
    let mut text = String::from("Strategies (--strategy NAME)\n");
    for (name, json) in file::BUILT_IN {
        let file: StrategyFile = parse_versioned(json.as_bytes(), Path::new(name))?;
        writeln!(text, "  {name:12} {}\n  {:12} {}", file.description, "", file.strategy)?;
    }

    text += "\nSchedules (--schedule NAME)\n";
    for (name, _) in schedule::BUILT_IN {
        let schedule = catalogue::built_in(name);
        write!(text, "  {name:12} {}\n{schedule}", schedule.description)?;
    }

    text += "\nEngines (the first word of a SPEC)\n";
    for engine in EngineKind::ALL {
        writeln!(text, "  {:14} {}", engine.name(), engine.help())?;
    }

    text += "\nTechniques (`a;b` tries b when a finds nothing, `a+b` runs both)\n";
    for technique in Technique::ALL {
        writeln!(text, "  {}  {}", technique.letter(), technique.help())?;
    }

    for group in Options::table().chunk_by(|one, other| one.owner == other.owner) {
        writeln!(text, "\nOptions of {} (key=value, after the engine or the techniques)", group[0].heading)?;
        for option in group {
            let letters = Vec::from_iter(option.techniques.iter().map(|technique| technique.letter())).join(", ");
            let readers = if letters.is_empty() { letters } else { letters + ": " };
            let alias = option.alias.map(|alias| format!("; also written `{alias}`")).unwrap_or_default();
            writeln!(text, "  {}={} (default {})", option.name, option.values, option.default)?;
            writeln!(text, "      {readers}{}{alias}", option.help)?;
        }
    }
    Ok(text)
}

/// One page in roff, with a section for each command.
pub(super) fn manual() -> io::Result<Vec<u8>> {
    let (mut page, mut main) = (Vec::new(), Arguments::command());
    main.build();
    let man = Man::new(main.clone());
    for section in
        [Man::render_title, Man::render_name_section, Man::render_synopsis_section, Man::render_options_section]
    {
        section(&man, &mut page)?;
    }
    let mut open = Vec::from_iter(main.get_subcommands());
    while !open.is_empty() {
        let command = open.remove(0);
        open.splice(..0, command.get_subcommands());
        let about = command.get_about().unwrap_or_default();
        page.extend(
            format!(".SH \"{}\"\n{about}.\n", command.get_bin_name().unwrap_or_default().to_uppercase()).bytes(),
        );
        let mut options = Vec::new();
        Man::new(command.clone()).render_options_section(&mut options)?;
        page.extend(String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "").bytes());
    }
    let examples = EXAMPLES.split_once('\n').unwrap_or_default().1.replace('-', "\\-");
    page.extend(format!(".SH EXAMPLES\n.nf\n{examples}\n.fi\n").bytes());
    Ok(page)
}
