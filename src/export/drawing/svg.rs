use std::fmt::{self, Write};

use super::{Drawing, LineKind, Polyline};
use crate::scene::Color;

impl Drawing {
    /// An SVG document of the viewport's size that lies on the rendered picture pixel for pixel.
    ///
    /// Each node is a group with the id `node-N`, where N is its [number](crate::NodeId::number), and with its name
    /// as its title. The paths in it have the class `solid`, `dashed` or `hatch`.
    pub fn to_svg(&self) -> String {
        fmt::from_fn(|svg| self.write_svg(svg)).to_string()
    }

    fn write_svg(&self, svg: &mut impl Write) -> fmt::Result {
        let (width, height) = (self.viewport.width, self.viewport.height);
        writeln!(svg, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        let size = format!(r#"width="{width}" height="{height}""#);
        writeln!(svg, r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}">"#)?;
        if let Some(background) = self.style.background.filter(|color| color.a > 0.0) {
            writeln!(svg, "<rect {size} {}/>", paint("fill", background))?;
        }
        let (stroke, line_width) = (paint("stroke", self.style.color), self.line_width());
        let ends = r#"stroke-linecap="round" stroke-linejoin="round""#;
        writeln!(svg, r#"<g fill="none" {stroke} stroke-width="{line_width}" {ends}>"#)?;
        for own in self.polylines.chunk_by(|a, b| a.node == b.node) {
            writeln!(svg, r#"<g id="node-{}">"#, own[0].node.map_or(0, |node| node.number()))?;
            if let Some(name) = own[0].node.and_then(|node| self.names.get(&node)).filter(|name| !name.is_empty()) {
                writeln!(svg, "<title>{}</title>", escaped(name))?;
            }
            own.chunk_by(|a, b| a.kind == b.kind).rev().try_for_each(|alike| self.write_paths(svg, alike))?;
            writeln!(svg, "</g>")?;
        }
        writeln!(svg, "</g>\n</svg>")
    }

    fn line_width(&self) -> f64 {
        if self.style.line_width.is_finite() { self.style.line_width.max(0.0) } else { 0.0 }
    }

    fn write_paths(&self, svg: &mut impl Write, polylines: &[Polyline]) -> fmt::Result {
        // XML parsers refuse attributes of many megabytes.
        const POINTS_PER_PATH: usize = 20_000;
        let (thin, dash) = (self.line_width() / 2.0, self.line_width().max(1.0) * 2.0);
        let look = match polylines[0].kind {
            LineKind::Solid => r#"class="solid""#.to_owned(),
            LineKind::Dashed => {
                format!(r#"class="dashed" stroke-width="{thin}" stroke-dasharray="{} {dash}""#, dash * 1.5)
            }
            LineKind::Hatch => format!(r#"class="hatch" stroke-width="{thin}""#),
        };
        let mut written = 0;
        write!(svg, r#"<path {look} d=""#)?;
        for Polyline { points, .. } in polylines {
            if written > POINTS_PER_PATH {
                write!(svg, "\"/>\n<path {look} d=\"")?;
                written = 0;
            }
            let is_loop = points.len() > 2 && points.first() == points.last();
            for (index, &point) in points[..points.len() - usize::from(is_loop)].iter().enumerate() {
                let at = ((point - self.viewport.corner()) * 100.0).round() / 100.0 + 0.0;
                write!(svg, "{}{} {}", if index == 0 { 'M' } else { 'L' }, at.x, at.y)?;
            }
            svg.write_str(if is_loop || points.len() == 1 { "Z" } else { "" })?;
            written += points.len();
        }
        writeln!(svg, r#""/>"#)
    }
}

fn paint(attribute: &str, color: Color) -> String {
    let [r, g, b, a] = color.to_srgb8();
    let opacity =
        if a < 255 { format!(r#" {attribute}-opacity="{:.3}""#, f32::from(a) / 255.0) } else { String::new() };
    format!(r##"{attribute}="#{r:02x}{g:02x}{b:02x}"{opacity}"##)
}

/// Text that stays text. XML cannot hold most control characters even as references, so they are spelled out.
fn escaped(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |out| {
        text.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' => out.write_str("&apos;"),
            '\0'..='\x1f' | '\x7f'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => {
                write!(out, "{}", character.escape_default())
            }
            _ => out.write_char(character),
        })
    })
}
