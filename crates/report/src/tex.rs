//! Users' text in a form that LaTeX prints as it stands, with no package; and the mathematics of a
//! label in plain characters, for where there is no LaTeX.

use std::iter::Peekable;
use std::str::Chars;

use crate::text::printable;

/// Characters that pdflatex has only as mathematics, each with its command.
const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda \
    μmu µmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta \
    ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ±pm ×times ÷div ·cdot ≤leq ≥geq ≠neq ≈approx ∞infty \
    →rightarrow ←leftarrow √surd …ldots εepsilon φphi ≤le ≥ge ≠ne →to |mid ℓell ∼sim Σsum";
/// Characters, each with its form as an exponent, and as an index.
const RAISED: &str = "0⁰ 1¹ 2² 3³ 4⁴ 5⁵ 6⁶ 7⁷ 8⁸ 9⁹ +⁺ -⁻ (⁽ )⁾ iⁱ kᵏ nⁿ **";
const LOWERED: &str = "0₀ 1₁ 2₂ 3₃ 4₄ 5₅ 6₆ 7₇ 8₈ 9₉ +₊ -₋ iᵢ jⱼ kₖ nₙ";
/// The letters beyond ASCII that its default fonts have.
const LETTERS: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ\
    ĆćČčĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽž–—‘’“”";

/// `text`, all of it as text.
pub(crate) fn text(text: &str) -> String {
    let (text, mut out) = (printable(text), String::new());
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '#' | '%' | '&' | '_' | '$' | '{' | '}' => out.extend(['\\', c]),
            '\\' => out += r"\textbackslash{}",
            '~' => out += r"\textasciitilde{}",
            '^' => out += r"\textasciicircum{}",
            '<' => out += r"\textless{}",
            '>' => out += r"\textgreater{}",
            '|' => out += r"\textbar{}",
            '`' => out += r"\textasciigrave{}",
            '"' => out += r"{\ttfamily\char34}",
            // At the start of a row, these would be options of the `\\` before it.
            '[' | ']' | '*' => out.extend(['{', c, '}']),
            // Two together would be joined into one character.
            '-' | '\'' | ',' if chars.peek() == Some(&c) => out.extend([c, '{', '}']),
            _ => out += &character(c),
        }
    }
    out
}

/// A label of the user's own, in which `$...$` is mathematics. An odd `$` makes it all text.
pub(crate) fn with_mathematics(label: &str) -> String {
    if label.matches('$').count() % 2 == 1 {
        return text(label);
    }
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => text(part),
        _ => format!(r"\({}\)", printable(part).chars().map(character).collect::<String>()),
    };
    label.split('$').enumerate().map(part).collect()
}

/// `label` with its mathematics in plain characters: `$\rho_1$` is ρ₁. A label that needs more than
/// symbols, indices and fractions is left as it was typed.
pub(crate) fn without_mathematics(label: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => Some(part.to_owned()),
        _ => plain_group(&mut part.chars().peekable()),
    };
    let parts: Option<String> = label.split('$').enumerate().map(part).collect();
    parts.filter(|_| label.matches('$').count().is_multiple_of(2)).unwrap_or(label.to_owned())
}

/// Mathematics up to its end, or up to a closing brace.
fn plain_group(chars: &mut Peekable<Chars>) -> Option<String> {
    let mut out = String::new();
    while chars.peek().is_some() && chars.next_if_eq(&'}').is_none() {
        out += &plain_atom(chars)?;
    }
    Some(out)
}

/// One character, group, index or command.
fn plain_atom(chars: &mut Peekable<Chars>) -> Option<String> {
    let enclosed = |text: String| if text.chars().count() > 1 { format!("({text})") } else { text };
    Some(match chars.next()? {
        '{' => plain_group(chars)?,
        sign @ ('^' | '_') => {
            let (index, table) = (plain_atom(chars)?, if sign == '^' { RAISED } else { LOWERED });
            let small = |c| table.split(' ').find_map(|entry| entry.strip_prefix(c));
            let small: Option<String> = index.chars().map(small).collect();
            small.unwrap_or_else(|| format!("{sign}{}", enclosed(index)))
        }
        '\\' => {
            let name: String =
                std::iter::from_fn(|| chars.next_if(char::is_ascii_alphabetic)).collect();
            match &*name {
                "" => chars.next().map(|c| if ",;:".contains(c) { ' ' } else { c })?.into(),
                "frac" => enclosed(plain_atom(chars)?) + "/" + &enclosed(plain_atom(chars)?),
                "sqrt" => format!("√{}", enclosed(plain_atom(chars)?)),
                "log" | "ln" | "exp" | "max" | "min" | "Pr" => name,
                "left" | "right" | "text" | "operatorname" => String::new(),
                font if font.starts_with("math") => String::new(),
                _ => SYMBOLS
                    .split(' ')
                    .find_map(|entry| {
                        entry.strip_suffix(&name).filter(|symbol| symbol.chars().count() == 1)
                    })?
                    .to_owned(),
            }
        }
        c => c.into(),
    })
}

fn character(c: char) -> String {
    match SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(c)).filter(|_| !c.is_ascii()) {
        Some(command) => format!(r"\ensuremath{{\{command}}}"),
        None if c.is_ascii() || LETTERS.contains(c) => c.to_string(),
        None if c == '²' => r"\ensuremath{^2}".to_owned(),
        None if c == '−' => r"\ensuremath{-}".to_owned(),
        // XeLaTeX and LuaLaTeX can set any character. pdflatex would stop, so it gets the number.
        None => format!(r"{{\ifdefined\Umathchar {c}\else(U+{:04X})\fi}}", u32::from(c)),
    }
}

#[test]
fn only_a_label_of_the_users_own_holds_mathematics() {
    assert_eq!(text("$x_1$ & 5%"), r"\$x\_1\$ \& 5\%");
    assert_eq!(text(r"\input{a}--[b]"), r"\textbackslash{}input\{a\}-{}-{[}b{]}");
    assert_eq!(with_mathematics(r"a_b $\rho_1$ in %"), r"a\_b \(\rho_1\) in \%");
    assert_eq!(with_mathematics("in $ for ρ"), r"in \$ for \ensuremath{\rho}");
}

#[test]
fn mathematics_has_a_plain_form_or_stays_as_typed() {
    for (label, plain) in [
        (r"load $\rho_1$ in a_b", "load ρ₁ in a_b"),
        (r"$\mathbb{P}(T > t)$, $c^2=4$", "P(T > t), c²=4"),
        (r"$\frac{1}{1 - \rho}$ and $e^{-\mu t}$", "1/(1 - ρ) and e^(-μ t)"),
        (r"$\widehat{x}$", r"$\widehat{x}$"),
        ("in $ a day", "in $ a day"),
        ("$x^$", "$x^$"),
    ] {
        assert_eq!(without_mathematics(label), plain);
    }
}
