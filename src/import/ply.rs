pub(super) fn read(_: &super::Source, _: &super::Context) -> Result<crate::Scene, super::Fault> {
    Err(super::Fault::unsupported("this format is not read yet"))
}
