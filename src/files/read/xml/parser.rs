//! Streams the elements of an XML file to the handler of its format. A large or deeply nested file needs memory only for
//! what the handler keeps.

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Result, fail};
use crate::files::limits::{NESTING, VALUES};
use crate::files::read::contents::Contents;
use crate::files::text::{name_of, quoted};

/// Element names are in lower case, and have no namespace.
pub(super) trait Handler {
    fn open(&mut self, name: &str, tag: &BytesStart, contents: &mut Contents) -> Result<()>;
    fn wants_text(&self, name: &str) -> bool;
    fn close(&mut self, element: &Element, contents: &mut Contents) -> Result<()>;
}

/// An element that has just closed.
pub(super) struct Element<'a> {
    pub name: &'a str,
    pub text: &'a str,
    ancestors: &'a [String],
    /// The elements that were left open inside it, such as a `<br>` in a description.
    pub unclosed: &'a [String],
}

impl Element<'_> {
    pub fn parent(&self) -> &str {
        self.ancestors.last().map_or("", String::as_str)
    }

    pub fn is_in(&self, name: &str) -> bool {
        self.ancestors.iter().any(|ancestor| ancestor == name)
    }
}

/// `handler_of` chooses the format by the root element.
pub(super) fn parse(
    text: &str,
    handler_of: fn(&str) -> Result<Box<dyn Handler>>,
    contents: &mut Contents,
) -> Result<()> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (config.allow_dangling_amp, config.check_end_names, config.expand_empty_elements) = (true, false, true);
    let (mut parser, mut count) = (Parser { handler_of, handler: None, open: Vec::new(), text: String::new() }, 0);
    loop {
        let event = reader.read_event();
        count += usize::from(matches!(event, Ok(Event::Start(_) | Event::GeneralRef(_))));
        VALUES.check(count)?;
        let step = match event {
            Ok(Event::Start(tag)) => parser.open(&tag, contents),
            Ok(Event::End(tag)) => parser.close(tag.local_name().as_ref(), contents),
            Ok(Event::Text(text)) => parser.push_text(&text),
            Ok(Event::CData(text)) => parser.push_text(&text),
            Ok(Event::GeneralRef(entity)) => match entity.resolve_char_ref() {
                Ok(Some(letter)) => parser.push_text(letter.encode_utf8(&mut [0; 4])),
                _ => parser.push_text(resolve_xml_entity(&entity).unwrap_or(" ")),
            },
            Ok(Event::Eof) => break,
            Ok(_) => Ok(()),
            Err(error) => {
                fail!(File, "the file's XML is damaged ({}); save the file again", name_of(&error.to_string()))
            }
        };
        let read = || text.bytes().take(reader.buffer_position() as usize);
        step.map_err(|error| error.within(format_args!("line {}", read().filter(|byte| *byte == b'\n').count() + 1)))?;
    }
    if let Some(element) = parser.open.last() {
        fail!(File, "the file ends inside the element {}; save or copy the file again", quoted(element));
    }
    Ok(())
}

struct Parser {
    handler_of: fn(&str) -> Result<Box<dyn Handler>>,
    handler: Option<Box<dyn Handler>>,
    open: Vec<String>,
    text: String,
}

impl Parser {
    fn open(&mut self, tag: &BytesStart, contents: &mut Contents) -> Result<()> {
        let name = name_of(tag.local_name().as_ref()).to_ascii_lowercase();
        if self.open.is_empty() {
            self.handler = Some((self.handler_of)(&name)?);
        }
        self.handler.iter_mut().try_for_each(|handler| handler.open(&name, tag, contents))?;
        self.text.clear();
        self.open.push(name);
        NESTING.check(self.open.len())
    }

    fn push_text(&mut self, text: &str) -> Result<()> {
        if self.handler.as_ref().zip(self.open.last()).is_some_and(|(handler, name)| handler.wants_text(name)) {
            self.text.push_str(text);
        }
        Ok(())
    }

    fn close(&mut self, name: &str, contents: &mut Contents) -> Result<()> {
        let name = name_of(name).to_ascii_lowercase();
        let Some(depth) = self.open.iter().rposition(|open| *open == name) else { return Ok(()) };
        let element = Element {
            name: &name,
            text: &self.text,
            ancestors: &self.open[..depth],
            unclosed: &self.open[depth + 1..],
        };
        self.handler.iter_mut().try_for_each(|handler| handler.close(&element, contents))?;
        self.open.truncate(depth);
        Ok(())
    }
}
