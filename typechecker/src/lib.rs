//! System F types, inference and checking for FicusLang.
