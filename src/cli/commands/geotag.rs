//! `skylace geotag` gives each photo on a card its position from the logs, and reviews the flight by those photos.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressIterator, ProgressStyle};

use crate::cli::geotag_report::{FlightReport, GeotagReport, PhotoNote};
use crate::cli::options::{PlanningOptions, refuse_overwrite};
use crate::cli::print;
use crate::cli::spinner::with_spinner;
use crate::error::{Result, fail};
use crate::files::photos::card::{find_photos, read_rolls};
use crate::files::photos::exif_gps::write_copy;
use crate::files::photos::geotag_lists::List;
use crate::files::{FlightLog, Format, add_flights, read_log, read_source, write_all};
use crate::geotag::{FlightMatch, PhotoEvent, Untagged, match_photos};
use crate::report::Report;
use crate::survey::{FlightReview, FlownPhoto, PlanInputs, PlanSource, Survey, VehicleState};

/// With the right log, a smaller share than this of a flight's photos gets no tag.
const MAX_MISFIT_SHARE: f64 = 0.25;

/// Matches the photos on a card to a flight's log, and writes their positions for a mapping program
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace geotag DCIM --log 00000042.BIN -o geo.txt -o geotags.csv
  skylace geotag DCIM --log a.ulg --log b.ulg --copy-to tagged --area field.plan -o coverage.html -o gaps.plan")]
pub(crate) struct Geotag {
    /// Folders with the photos; folders inside them are read too
    #[arg(value_name = "PHOTOS", required = true)]
    photos: Vec<PathBuf>,
    /// The flight's log (.bin, .ulg or .tlog); may be given several times
    #[arg(long, value_name = "FILE", required = true)]
    log: Vec<PathBuf>,
    /// File to write: .txt for OpenDroneMap, or .csv for Pix4D and Metashape; with --area also .html for the coverage, and
    /// .plan or .waypoints for a flight over the gaps; may be given several times
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Also write copies of the JPEG photos, with GPS tags, into this folder
    #[arg(long, value_name = "DIR")]
    copy_to: Option<PathBuf>,
    /// The camera's clock minus the log's time, for a flight that is ambiguous
    #[arg(long, value_name = "SECONDS")]
    clock_offset: Option<f64>,
    /// The area or the mission that was flown; Skylace reports what the photos on the card cover
    #[arg(long, value_name = "AREA")]
    area: Option<PathBuf>,
    /// Use only the area with this name or number in that file; may be given several times
    #[arg(long, value_name = "NAME|N", requires = "area")]
    pick: Vec<String>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    planning: PlanningOptions,
}

#[derive(Clone, Copy, PartialEq)]
enum Output {
    GeoTxt,
    Csv,
    Page,
    GapFlight,
}

impl Output {
    fn of(path: &Path) -> Result<Self> {
        Ok(match (path.extension().unwrap_or_default().to_ascii_lowercase().to_str(), Format::from_path(path)) {
            (Some("txt"), _) => Self::GeoTxt,
            (Some("csv"), _) => Self::Csv,
            (_, Ok(Format::Page)) => Self::Page,
            (_, Ok(_)) => Self::GapFlight,
            _ => fail!(
                File,
                "the output format of {} is unknown; end its name in .txt, .csv, .html, .plan or .waypoints",
                path.display()
            ),
        })
    }
}

impl Geotag {
    pub fn run(self) -> anyhow::Result<()> {
        self.check()?;
        let job = self.area.as_deref().map(|area| self.read_job(area)).transpose()?;
        let logs = self.log.iter().map(|path| read_log(path)).collect::<Result<Vec<_>>>()?;
        let paths = find_photos(&self.photos, self.copy_to.as_deref())?;
        let (rolls, unreadable) = read_rolls(paths.iter().cloned().progress_with(bar("Reading", paths.len())));
        let untagged = unreadable.into_iter().map(|(path, cause)| PhotoNote::new(&path, cause)).collect();
        let mut report = GeotagReport { photos: paths.len(), untagged, ..GeotagReport::default() };

        let (events, mut tags, mut flights) =
            (Vec::from_iter(logs.iter().map(|log| &log.events[..])), Vec::new(), Vec::new());
        let mut misfits = 0;
        for roll in &rolls {
            let matching = match_photos(&roll.times_s, roll.resolution_s, &events, self.clock_offset);
            for (path, tag) in
                roll.shots.iter().zip(matching.tags).flat_map(|(shot, tag)| shot.iter().map(move |path| (path, tag)))
            {
                match tag {
                    Ok(event) => tags.push((path.as_path(), event)),
                    Err(why) => {
                        misfits += usize::from(why != Untagged::OutsideFlights);
                        report.untagged.push(PhotoNote::untagged(path, why));
                    }
                }
            }
            report.flights.extend(matching.flights.iter().map(|flight| FlightReport::new(flight, &self.log, roll)));
            flights.extend(matching.flights);
        }
        report.tagged = tags.len();

        // The tags are written first, so that a refused gap flight does not lose them.
        let written = self.write_tags(&tags, &paths, &mut report);
        if !self.json {
            report.print();
        }
        if misfits as f64 > MAX_MISFIT_SHARE * (misfits + tags.len()) as f64 {
            print::note(
                "Many photos of the flight do not fit the log. Check that the log is from this flight before you use the tags.",
            );
        }
        if written.is_ok() && self.output.is_empty() && self.copy_to.is_none() {
            print::note("Nothing was written. Give -o geo.txt, -o geotags.csv or --copy-to.");
        }
        let outcome = written.and_then(|()| job.map_or(Ok(()), |job| self.review(job, &logs, &flights, &mut report)));
        if self.json {
            print::json(&report)?;
        }
        Ok(outcome?)
    }

    fn check(&self) -> Result<()> {
        if self.clock_offset.is_some_and(|offset_s| !offset_s.is_finite()) {
            fail!(Setting, "--clock-offset is not a number; give it in seconds");
        }
        for path in &self.output {
            if matches!(Output::of(path)?, Output::Page | Output::GapFlight) && self.area.is_none() {
                fail!(Setting, "{} needs the area; give --area with the file that was flown", path.display());
            }
            refuse_overwrite(self.area.as_deref(), "area", path)?;
            self.log.iter().try_for_each(|log| refuse_overwrite(Some(log), "log", path))?;
        }
        Ok(())
    }

    fn paths_for(&self, kind: Output) -> Vec<&PathBuf> {
        self.output.iter().filter(|path| Output::of(path).is_ok_and(|own| own == kind)).collect()
    }

    fn read_job(&self, area: &Path) -> Result<(PlanSource, PlanInputs)> {
        let options = self.planning.clone().options()?;
        let mut inputs = options.inputs()?;
        Ok((read_source(area, &options.reading, &self.pick, &mut inputs)?, inputs))
    }

    fn write_tags(&self, tags: &[(&Path, &PhotoEvent)], all: &[PathBuf], report: &mut GeotagReport) -> Result<()> {
        if tags.is_empty() && report.flights.iter().any(FlightReport::is_ambiguous) {
            fail!(
                NoPhotos,
                "the times are ambiguous, so no photo was tagged; check that the log is from this flight, and then give the right --clock-offset"
            );
        } else if tags.is_empty() {
            fail!(NoPhotos, "no photo fits the log; check that the log and the photos are from the same flight");
        }
        let mut lists = Vec::new();
        for (kind, List { text, notes }) in
            [(Output::GeoTxt, List::geo_txt(tags, all)), (Output::Csv, List::csv(tags, all))]
        {
            let paths = self.paths_for(kind);
            report
                .warnings
                .extend(notes.iter().filter(|_| !paths.is_empty()).map(|(path, note)| PhotoNote::new(path, *note)));
            if kind == Output::GeoTxt && !paths.is_empty() && notes.len() == tags.len() {
                fail!(
                    File,
                    "geo.txt can hold none of the photos' names, so nothing was written; rename them, or leave out any folder of copies"
                );
            }
            lists.extend(paths.into_iter().map(|path| (path, text.clone())));
        }
        write_all(lists.iter().cloned().map(Ok))?;
        print::wrote(&Vec::from_iter(lists.iter().map(|(path, _)| path)));
        let Some(folder) = &self.copy_to else { return Ok(()) };
        let notes_before = report.warnings.len();
        for (path, event) in tags.iter().progress_with(bar("Copying", tags.len())) {
            if let Err(cause) =
                write_copy(path, &folder.join(self.path_in_copies(path)), event.photo.place, event.amsl_m)
            {
                report.warnings.push(PhotoNote::new(path, format!("it has no copy: {cause}")));
            }
        }
        let copies = tags.len() - (report.warnings.len() - notes_before);
        if copies == 0 {
            fail!(File, "no copy could be written to {}; give an empty folder with free space", folder.display());
        }
        print::note(format_args!("Wrote {copies} of {} copies to {}.", tags.len(), folder.display()));
        Ok(())
    }

    /// The copies keep the folders of the card, because names can repeat.
    fn path_in_copies(&self, photo: &Path) -> PathBuf {
        let below = |root: &PathBuf| {
            let base = if self.photos.len() > 1 || root == photo { root.parent().unwrap_or(root) } else { root };
            photo.starts_with(root).then(|| photo.strip_prefix(base).ok()).flatten()
        };
        let relative = self.photos.iter().find_map(below).unwrap_or(photo);
        relative.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect()
    }

    fn review(
        &self,
        (source, mut inputs): (PlanSource, PlanInputs),
        logs: &[FlightLog],
        flights: &[FlightMatch],
        report: &mut GeotagReport,
    ) -> Result<()> {
        // The photos are numbered again, so that an event with no photo is a gap and not a lost report.
        let on_card = |flight: &FlightMatch| {
            flight.taken.iter().zip(0..).map(|(event, index)| FlownPhoto { index, ..event.photo }).collect()
        };
        add_flights(flights.iter().map(|flight| (&logs[flight.log], on_card(flight))).collect(), &mut inputs)?;
        let (vehicle, pages, gaps) =
            (VehicleState::default(), self.paths_for(Output::Page), self.paths_for(Output::GapFlight));
        let review = FlightReview::new(&source, &inputs, &vehicle)?;
        let title = self.area.as_deref().and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
        write_all(pages.iter().map(|path| Ok((path, review.page(&title)))))?;
        print::wrote(&pages);
        report.flown = Some(review.summary.clone());
        if !self.json {
            print::review(&review);
        }
        if !review.summary.is_complete && !gaps.is_empty() {
            let survey = with_spinner(&inputs.progress, || Survey::plan(&source, &inputs, &vehicle))?;
            let plan = Report { survey: &survey, title: title.into(), comparison: None };
            plan.write(&gaps)?;
            print::wrote(&Vec::from_iter(plan.files(&gaps)?.into_iter().map(|(path, _)| path)));
            let summary = report.gap_flight.insert(survey.summary().clone());
            summary.flown = None;
            if !self.json {
                print::line("\nThe flight for the gaps:");
                print::summary(summary);
            }
        }
        Ok(())
    }
}

/// It is drawn only if standard error is a terminal.
fn bar(action: &'static str, photos: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{msg} {bar:30} {pos} of {len} photos").unwrap_or(ProgressStyle::default_bar());
    ProgressBar::new(photos as u64).with_style(style).with_message(action)
}
