pub struct Opening {
    pub store: crate::error::Result<crate::files::session::Store>,
    pub session: crate::study::session::Session,
    pub claim: Option<crate::files::session::Claim>,
    pub files: Vec<crate::files::session::Fingerprint>,
    pub mouse: bool,
}
pub fn run(_: Opening) -> crate::error::Result<()> {
    Ok(())
}
