//! The operators of bit-vectors, floats, strings, sequences and other solvers' extensions. All are type checked, and
//! all but those of bit-vectors are abstracted.
//!
//! An operator becomes one symbol for each name and each choice of indices and sorts. A literal becomes one symbol
//! for each value, and those differ; a literal whose value is in doubt is only an unknown constant.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::Script;
use super::declare::SortList;
use super::sexp::{Items, Kind, Result, Sexp, literal_kind};
use super::sort::width;
use super::types::Theory;
use crate::logic::{Op, SortId, SymbolId, SymbolKind, TermId, WIDEST, WordOp};

/// The symbols made so far, by name, argument sorts and result.
pub(super) type Abstractions = FxHashMap<(String, SortList, SortId), SymbolId>;

/// What an argument may be.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Is(Theory),
    /// The `Same` slots of one application share their sort, which is of this class.
    Same(Class),
    Any(Class),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Bits,
    Float,
    /// A sequence or a string.
    Sequence,
    Number,
    /// What converts to a float.
    Convertible,
    Everything,
}

/// How the sort of the result is found.
#[derive(Clone, Copy)]
pub(super) enum Yield {
    Fixed(Theory),
    /// The sort of the `Same` slots.
    Shared,
    /// The one given by `as`.
    Ascribed,
    Concatenation,
    Extraction,
    Extension,
    Repetition,
    BitsOfIndex,
    BitsOfFloat,
    FloatOfIndices,
    FloatOfParts,
    SequenceOfArgument,
    Element,
}

#[derive(Clone, Copy)]
pub(super) struct Signature {
    slots: &'static [Slot],
    result: Yield,
    /// Takes two or more arguments, grouped to the left.
    associative: bool,
}

/// The signature of an operator that has this many indices.
pub(super) fn signature(name: &str, indices: usize) -> Option<Signature> {
    use Slot::{Any, Is, Same};
    use Yield::*;
    const BITS: Slot = Same(Class::Bits);
    const ANY_BITS: Slot = Any(Class::Bits);
    const FLOAT: Slot = Same(Class::Float);
    const SEQ: Slot = Same(Class::Sequence);
    const MODE: Slot = Is(Theory::RoundingMode);
    const STR: Slot = Is(Theory::String);
    const RE: Slot = Is(Theory::RegLan);
    const INT: Slot = Is(Theory::Basic(SortId::INT));
    const REAL: Slot = Is(Theory::Basic(SortId::REAL));
    let [bool, int, real] = [SortId::BOOL, SortId::INT, SortId::REAL].map(|sort| Fixed(Theory::Basic(sort)));
    let [string, regex] = [Theory::String, Theory::RegLan].map(Fixed);
    let plain = |slots: &'static [Slot], result| Some(Signature { slots, result, associative: false });
    let folded = |slots: &'static [Slot], result| Some(Signature { slots, result, associative: true });
    match (indices, name) {
        (0, "bvnot" | "bvneg") | (1, "rotate_left" | "rotate_right") => plain(&[BITS], Shared),
        (0, "bvand" | "bvor" | "bvxor" | "bvxnor" | "bvadd" | "bvsub" | "bvmul") => folded(&[BITS, BITS], Shared),
        (0, "bvnand" | "bvnor" | "bvshl" | "bvlshr" | "bvashr" | "ext_rotate_left" | "ext_rotate_right")
        | (0, "bvudiv" | "bvurem" | "bvsdiv" | "bvsrem" | "bvsmod") => plain(&[BITS, BITS], Shared),
        (0, "bvult" | "bvule" | "bvugt" | "bvuge" | "bvslt" | "bvsle" | "bvsgt" | "bvsge")
        | (0, "bvuaddo" | "bvsaddo" | "bvumulo" | "bvsmulo" | "bvusubo" | "bvssubo" | "bvsdivo")
        | (0, "bvumul_noovfl" | "bvsmul_noovfl" | "bvsmul_noudfl") => plain(&[BITS, BITS], bool),
        (0, "bvnego") => plain(&[BITS], bool),
        (0, "bvcomp") => plain(&[BITS, BITS], Fixed(Theory::BitVec(1))),
        (0, "bvredor" | "bvredand") => plain(&[BITS], Fixed(Theory::BitVec(1))),
        (0, "concat") => folded(&[ANY_BITS, ANY_BITS], Concatenation),
        (0, "bv2nat" | "bv2int" | "ubv_to_int" | "sbv_to_int") | (1, "bv2int") => plain(&[BITS], int),
        (1, "int2bv" | "nat2bv" | "int_to_bv") => plain(&[INT], BitsOfIndex),
        (1, "zero_extend" | "sign_extend") => plain(&[BITS], Extension),
        (1, "repeat") => plain(&[BITS], Repetition),
        (2, "extract") => plain(&[BITS], Extraction),

        (0, "fp") => plain(&[Is(Theory::BitVec(1)), ANY_BITS, ANY_BITS], FloatOfParts),
        (0, "fp.abs" | "fp.neg") => plain(&[FLOAT], Shared),
        (0, "fp.add" | "fp.sub" | "fp.mul" | "fp.div") => plain(&[MODE, FLOAT, FLOAT], Shared),
        (0, "fp.fma") => plain(&[MODE, FLOAT, FLOAT, FLOAT], Shared),
        (0, "fp.sqrt" | "fp.roundToIntegral") => plain(&[MODE, FLOAT], Shared),
        (0, "fp.rem" | "fp.min" | "fp.max") => plain(&[FLOAT, FLOAT], Shared),
        (0, "fp.leq" | "fp.lt" | "fp.geq" | "fp.gt" | "fp.eq") => folded(&[FLOAT, FLOAT], bool),
        (0, "fp.isNormal" | "fp.isSubnormal" | "fp.isZero" | "fp.isInfinite" | "fp.isNaN")
        | (0, "fp.isNegative" | "fp.isPositive") => plain(&[FLOAT], bool),
        (0, "fp.to_real") => plain(&[FLOAT], real),
        (0, "fp.to_ieee_bv") => plain(&[FLOAT], BitsOfFloat),
        (1, "fp.to_ubv" | "fp.to_sbv") => plain(&[MODE, FLOAT], BitsOfIndex),
        (2, "to_fp") => plain(&[MODE, Any(Class::Convertible)], FloatOfIndices),
        (2, "to_fp_unsigned") => plain(&[MODE, BITS], FloatOfIndices),
        (2, "to_fp_bv") => plain(&[BITS], FloatOfIndices),
        (2, "+zero" | "-zero" | "+oo" | "-oo" | "NaN") => plain(&[], FloatOfIndices),
        (0, _) if rounding_mode(name).is_some() => plain(&[], Fixed(Theory::RoundingMode)),

        (0, "str.++" | "seq.++") => folded(&[SEQ, SEQ], Shared),
        (0, "str.len" | "seq.len") => plain(&[SEQ], int),
        (0, "str.<" | "str.<=") => folded(&[STR, STR], bool),
        (0, "str.at" | "seq.at") => plain(&[SEQ, INT], Shared),
        (0, "str.substr" | "seq.extract") => plain(&[SEQ, INT, INT], Shared),
        (0, "str.prefixof" | "str.suffixof" | "str.contains" | "seq.prefixof" | "seq.suffixof" | "seq.contains") => {
            plain(&[SEQ, SEQ], bool)
        }
        (0, "str.indexof" | "seq.indexof") => plain(&[SEQ, SEQ, INT], int),
        (0, "str.replace" | "str.replace_all" | "seq.replace" | "seq.replace_all") => plain(&[SEQ, SEQ, SEQ], Shared),
        (0, "str.update" | "seq.update") => plain(&[SEQ, INT, SEQ], Shared),
        (0, "str.rev" | "seq.rev") => plain(&[SEQ], Shared),
        (0, "str.replace_re" | "str.replace_re_all") => plain(&[STR, RE, STR], string),
        (0, "str.is_digit") => plain(&[STR], bool),
        (0, "str.to_code" | "str.to_int" | "str.to.int") => plain(&[STR], int),
        (0, "str.from_code" | "str.from_int" | "int.to.str") => plain(&[INT], string),
        (0, "str.to_re" | "str.to.re") => plain(&[STR], regex),
        (0, "str.in_re" | "str.in.re") => plain(&[STR, RE], bool),
        (0, "re.none" | "re.nostr" | "re.all" | "re.allchar") => plain(&[], regex),
        (0, "re.++" | "re.union" | "re.inter" | "re.diff") => folded(&[RE, RE], regex),
        (0, "re.*" | "re.+" | "re.opt" | "re.comp") | (1, "re.^") | (1 | 2, "re.loop") => plain(&[RE], regex),
        (0, "re.range") => plain(&[STR, STR], regex),
        (0, "seq.empty") => plain(&[], Ascribed),
        (0, "seq.unit") => plain(&[Any(Class::Everything)], SequenceOfArgument),
        (0, "seq.nth") => plain(&[SEQ, INT], Element),

        (0, "^" | "**") => plain(&[Same(Class::Number), Same(Class::Number)], Shared),
        (0, "rem") | (1, "iand") => plain(&[INT, INT], int),
        (0, "int.pow2") => plain(&[INT], int),
        (0, "real.pi") => plain(&[], real),
        (0, "exp" | "sqrt" | "sin" | "cos" | "tan" | "arcsin" | "arccos" | "arctan" | "asin" | "acos" | "atan") => {
            plain(&[REAL], real)
        }
        (1, "partial-order" | "linear-order" | "tree-order" | "piecewise-linear-order") => {
            plain(&[Same(Class::Everything), Same(Class::Everything)], bool)
        }
        _ => None,
    }
}

/// The short name of a rounding mode.
fn rounding_mode(name: &str) -> Option<&'static str> {
    Some(match name {
        "RNE" | "roundNearestTiesToEven" => "RNE",
        "RNA" | "roundNearestTiesToAway" => "RNA",
        "RTP" | "roundTowardPositive" => "RTP",
        "RTN" | "roundTowardNegative" => "RTN",
        "RTZ" | "roundTowardZero" => "RTZ",
        _ => return None,
    })
}

/// The characters of a string literal, unless versions of the language disagree on them: they do on
/// text beyond ASCII and on every backslash but those of `\u` escapes.
fn string_value(literal: &str) -> Option<Vec<u32>> {
    let (mut rest, mut value) = (&literal[1..literal.len() - 1], Vec::new());
    while let Some(first) = rest.bytes().next() {
        let (code, length) = match first {
            b'\\' => match rest.strip_prefix("\\u{") {
                Some(braced) => braced.split_once('}').and_then(|(hex, _)| Some((code_point(hex)?, hex.len() + 4)))?,
                None => (code_point(rest.strip_prefix("\\u")?.get(..4)?)?, 6),
            },
            b'"' => (first.into(), 2),
            b' '..=b'~' => (first.into(), 1),
            _ => return None,
        };
        value.push(code);
        rest = &rest[length..];
    }
    Some(value)
}

fn code_point(hex: &str) -> Option<u32> {
    u32::from_str_radix(hex, 16).ok().filter(|&code| code <= 0x2FFFF && hex.len() <= 5 && !hex.starts_with('+'))
}

impl Script {
    fn abstraction(&mut self, name: String, args: &[TermId], result: SortId, kind: SymbolKind) -> TermId {
        let terms = &mut self.problem.terms;
        let key = (name, args.iter().map(|&arg| terms.sort(arg)).collect(), result);
        let entry = self.abstractions.entry(key);
        let symbol = *entry.or_insert_with_key(|(name, sorts, _)| terms.declare(name, sorts, result, kind));
        terms.app(symbol, args)
    }

    fn theory_sort(&mut self, theory: Theory) -> SortId {
        let ty = self.types.theory(theory, &[]);
        self.sort_of_type(ty)
    }

    /// A literal in binary or hexadecimal.
    pub(super) fn bits(&mut self, literal: Sexp) -> Result<TermId> {
        let (prefix, digits) = literal.text().split_at(2);
        let bits_per_digit = if prefix == "#b" { 1 } else { 4 };
        let value = UBig::from_str_radix(digits, 1 << bits_per_digit).map_err(|_| literal.expected("a bit-vector"))?;
        Ok(self.bit_vector(value, digits.len() as u32 * bits_per_digit))
    }

    fn bit_vector(&mut self, mut value: UBig, width: u32) -> TermId {
        if value.bit_len() > width as usize {
            value.clear_high_bits(width as usize);
        }
        let sort = self.theory_sort(Theory::BitVec(width));
        if width <= WIDEST {
            return self.terms().word(value, width);
        }
        self.abstraction(format!("(_ bv{value} {width})"), &[], sort, SymbolKind::Value)
    }

    pub(super) fn string(&mut self, literal: &str) -> TermId {
        let sort = self.theory_sort(Theory::String);
        let Some(value) = string_value(literal) else {
            return self.abstraction(literal.into(), &[], sort, SymbolKind::Abstracted);
        };
        let spell = |code| match char::from_u32(code) {
            Some(plain @ ' '..='~') if plain != '"' && plain != '\\' => plain.to_string(),
            _ => format!("\\u{{{code:x}}}"),
        };
        let name = format!("\"{}\"", value.into_iter().map(spell).collect::<String>());
        self.terms().text(&name, sort)
    }

    /// Applies `head`, which is `(_ name INDEX ...)`. `None` if the arguments do not fit.
    pub(super) fn apply_indexed_abstracted(
        &mut self,
        head: Sexp,
        name: &str,
        indices: Items,
        args: &mut [TermId],
    ) -> Result<Option<TermId>> {
        if let Some(digits) = name.strip_prefix("bv").filter(|&digits| literal_kind(digits) == Kind::Numeral) {
            let width = width(indices.exactly::<1>("(_ bvNUMERAL WIDTH)")?[0])?;
            return Ok(digits.parse().ok().filter(|_| args.is_empty()).map(|value| self.bit_vector(value, width)));
        }
        if name == "char" {
            let [index] = indices.exactly("(_ char #xCODE)")?;
            let code = index.text().strip_prefix("#x").and_then(code_point).ok_or_else(|| index.expected("#xCODE"))?;
            return Ok(args.is_empty().then(|| self.string(&format!("\"\\u{{{code:x}}}\""))));
        }
        // With one argument, this reinterprets bits instead of rounding a number.
        let known_as = if name == "to_fp" && args.len() == 1 { "to_fp_bv" } else { name };
        let signature = signature(known_as, indices.count()).filter(|_| indices.peek().is_some());
        let signature = signature.ok_or_else(|| head.type_error(format!("unknown symbol {head}")))?;
        let indices: Vec<u32> = indices.map(Sexp::numeral).collect::<Result<_>>()?;
        let term = self.apply_abstracted(name, &indices, signature, args, None);
        if let Some(atom) = term.filter(|_| name.ends_with("-order")) {
            self.note_order(atom);
        }
        Ok(term)
    }

    /// `None` if the arguments do not fit. `ascribed` is the sort given by `as`.
    pub(super) fn apply_abstracted(
        &mut self,
        name: &str,
        indices: &[u32],
        signature: Signature,
        args: &mut [TermId],
        ascribed: Option<SortId>,
    ) -> Option<TermId> {
        if signature.associative && args.len() > 2 {
            let apply = |script: &mut Self, left, right| {
                script.apply_abstracted(name, &[], signature, &mut [left, right], None)
            };
            if !matches!(signature.result, Yield::Fixed(Theory::Basic(SortId::BOOL))) {
                return args[1..].iter().try_fold(args[0], |left, &right| apply(self, left, right));
            }
            let links: Vec<_> = args.windows(2).map(|pair| apply(self, pair[0], pair[1])).collect::<Option<_>>()?;
            return Some(self.terms().make(Op::And, &links));
        }
        let shared = self.fill_slots(signature.slots, args)?;
        let result = self.result_sort(signature.result, indices, args, shared.or(ascribed))?;
        let sorts = &self.problem.terms.sorts;
        let is_known = |sort: SortId| sort == SortId::BOOL || sort == SortId::INT || sorts.width(sort) > 0;
        let is_interpreted = is_known(result) && args.iter().all(|&arg| is_known(self.sort_of(arg)));
        let on_words = WordOp::named(name, indices).filter(|_| is_interpreted).map(SymbolKind::WordOp);
        let is_value =
            args.is_empty() && matches!(self.types.theory_of(result), Some(Theory::RoundingMode | Theory::Float(..)));
        let name = match indices {
            [] => rounding_mode(name).unwrap_or(name).to_string(),
            _ => format!("(_ {name}{})", indices.iter().map(|index| format!(" {index}")).collect::<String>()),
        };
        let kind = on_words.unwrap_or(if is_value { SymbolKind::Value } else { SymbolKind::Abstracted });
        Some(self.abstraction(name, args, result, kind))
    }

    /// Checks the arguments, and returns the sort of the `Same` slots if there are any.
    fn fill_slots(&mut self, slots: &[Slot], args: &mut [TermId]) -> Option<Option<SortId>> {
        if slots.len() != args.len() {
            return None;
        }
        if slots.contains(&Slot::Same(Class::Number)) {
            self.unify(args)?;
        }
        let mut shared = None;
        for (&slot, arg) in slots.iter().zip(args) {
            let sort = self.sort_of(*arg);
            match slot {
                Slot::Is(theory) => {
                    let wanted = self.theory_sort(theory);
                    *arg = self.coerce(*arg, wanted)?;
                }
                Slot::Same(class) if self.is_of_class(sort, class) && *shared.get_or_insert(sort) == sort => {}
                Slot::Any(class) if self.is_of_class(sort, class) => {}
                Slot::Same(_) | Slot::Any(_) => return None,
            }
        }
        Some(shared)
    }

    fn is_of_class(&self, sort: SortId, class: Class) -> bool {
        match (class, self.types.theory_of(sort)) {
            (Class::Bits | Class::Convertible, Some(Theory::BitVec(_)))
            | (Class::Float | Class::Convertible, Some(Theory::Float(..)))
            | (Class::Sequence, Some(Theory::String | Theory::Seq))
            | (Class::Everything, _) => true,
            (Class::Number | Class::Convertible, _) => sort.is_numeric(),
            _ => false,
        }
    }

    /// `known` is the shared sort, or else the ascribed one.
    fn result_sort(
        &mut self,
        result: Yield,
        indices: &[u32],
        args: &[TermId],
        known: Option<SortId>,
    ) -> Option<SortId> {
        let width = |place: usize| match self.types.theory_of(self.sort_of(args[place]))? {
            Theory::BitVec(width) => Some(width),
            Theory::Float(exponent, significand) => exponent.checked_add(significand),
            _ => None,
        };
        let theory = match result {
            Yield::Fixed(theory) => theory,
            Yield::Shared => return known,
            Yield::Ascribed => return known.filter(|&sort| self.is_of_class(sort, Class::Sequence)),
            Yield::Concatenation => Theory::BitVec(width(0)?.checked_add(width(1)?)?),
            Yield::Extraction if indices[0] >= width(0)? => return None,
            Yield::Extraction => Theory::BitVec(indices[0].checked_sub(indices[1])? + 1),
            Yield::Extension => Theory::BitVec(width(0)?.checked_add(indices[0])?),
            Yield::Repetition => Theory::BitVec(width(0)?.checked_mul(indices[0])?),
            Yield::BitsOfIndex => Theory::BitVec(indices[0]),
            Yield::BitsOfFloat => Theory::BitVec(width(0)?),
            Yield::FloatOfIndices if args.len() == 1 && Some(width(0)?) != indices[0].checked_add(indices[1]) => {
                return None;
            }
            Yield::FloatOfIndices => Theory::Float(indices[0], indices[1]),
            Yield::FloatOfParts => Theory::Float(width(1)?, width(2)?.checked_add(1)?),
            Yield::SequenceOfArgument => {
                let element = self.types.of_sort(self.sort_of(args[0]));
                let sequence = self.types.theory(Theory::Seq, &[element]);
                return Some(self.sort_of_type(sequence));
            }
            Yield::Element => {
                let sequence = self.types.of_sort(known?);
                return Some(self.sort_of_type(*self.types.parts(sequence).1.first()?));
            }
        };
        (!matches!(theory, Theory::BitVec(0) | Theory::Float(0, _) | Theory::Float(_, 0)))
            .then(|| self.theory_sort(theory))
    }
}
