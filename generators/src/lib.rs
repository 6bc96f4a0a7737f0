//! Proposes and shrinks FicusLang contexts and terms.
