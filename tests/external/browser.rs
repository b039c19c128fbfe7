//! The pages, as Chromium lays them out.

use std::process::Command;

use serde_json::{Value, json};

use crate::folder::Folder;
use crate::shared;

/// It opens the page in a frame of some width, unfolds everything, and writes what it finds into its own title.
const INSPECTOR: &str = r#"<!DOCTYPE html><iframe src=page.html style="width:WIDTHpx;height:800px"></iframe><script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const isShown = element => element.checkVisibility() && element.getBoundingClientRect().height > 0;
  const folded = all("details table").filter(isShown).length;
  all("summary").forEach(summary => summary.click());
  const isOutside = text => {
    const [own, frame] = [text, text.closest("svg")].map(it => it.getBoundingClientRect());
    return own.left < frame.left - 1 || own.right > frame.right + 1 || own.top < frame.top - 1 || own.bottom > frame.bottom + 1;
  };
  const files = Object.fromEntries(all("a").map(it => [it.download, decodeURIComponent(it.href.replace(/^data:[^,]*,/, ""))]));
  const isBroken = name => name.endsWith(".svg") && new DOMParser().parseFromString(files[name], "image/svg+xml").querySelector("parsererror");
  document.title = encodeURIComponent(JSON.stringify({
    faults: {
      folded, hidden: all("table, svg").filter(it => !isShown(it)).length,
      overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
      clipped: all("svg text").filter(isOutside).map(it => it.textContent),
      foreign: all("script, img, iframe, link, a:not([href^='data:'])").length,
      broken: Object.keys(files).filter(isBroken),
    },
    plots: all("svg").length, files, text: page.body.innerText,
  }));
};
</script>"#;

/// What the browser finds on `page.html`, which must have no fault on a wide screen or a narrow one.
fn inspected(folder: &Folder) -> Value {
    let inspect = |width: &str| {
        folder.write("inspector.html", INSPECTOR.replace("WIDTH", width));
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
            --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom";
        let mut browser = Command::new("chromium");
        browser.args(flags.split(' ')).arg(format!("--user-data-dir={}", folder.path("profile").display()));
        // It does not start as root with its sandbox.
        browser.args((Command::new("id").arg("-u").output().unwrap().stdout == b"0\n").then_some("--no-sandbox"));
        let dom = browser.arg(folder.path("inspector.html")).output().expect("Chromium is installed").stdout;
        let dom = String::from_utf8(dom).unwrap();
        let title = dom.split_once("<title>").and_then(|(_, rest)| rest.split_once("</title>")).expect(&dom).0;
        let mut parts = title.split('%');
        let mut bytes = Vec::from(parts.next().unwrap());
        parts.for_each(|part| {
            bytes.extend([u8::from_str_radix(&part[..2], 16).unwrap()].into_iter().chain(part[2..].bytes()))
        });
        let found: Value = serde_json::from_slice(&bytes).unwrap();
        let none = json!({"folded": 0, "hidden": 0, "overflows": false, "clipped": [], "foreign": 0, "broken": []});
        assert_eq!(found["faults"], none, "at {width} pixels");
        found
    };
    inspect("380");
    inspect("1200")
}

#[test]
fn a_comparison_of_a_competition_is_laid_out_whole_and_holds_its_files() {
    let (folder, table) = (Folder::with(&[]), shared("tables").join("smtcomp2019-unsat-core-UF.csv"));
    folder.output(&format!("compare {table:?} -o page.html --export out"));
    let found = inspected(&folder);
    assert_eq!(found["plots"], 6);
    for name in ["summary.csv", "summary.tex", "solved.csv", "par2.tex", "unique.csv", "cactus.svg", "scatter-2.svg"] {
        assert_eq!(found["files"][name], folder.read(&format!("out/{name}")), "{name}");
    }
    let text = found["text"].as_str().unwrap();
    assert!(text.contains("virtual best\t1596") && text.contains(".smt2"), "{text:.2000}");
}

#[test]
fn markup_in_names_is_shown_as_it_is() {
    let name = "<img src=x onerror=alert(1)>";
    let folder = Folder::with(&[("t.csv", &format!("problem,{name},b&amp;'\n</svg>/</title>é,1,\nx/q,,2\n"))]);
    folder.output("schedule build t.csv --budget 4 -o s.json");
    for command in ["compare t.csv", "schedule report s.json t.csv"] {
        folder.output(&format!("{command} -o page.html"));
        let text = inspected(&folder)["text"].take();
        assert!([name, "b&amp;'"].iter().all(|name| text.as_str().unwrap().contains(name)), "{text}");
    }
}
