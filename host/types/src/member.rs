//! Words about methods that Ruby source and RBS share.

/// Whether a member belongs to a class's instances or to the class object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Instance,
    Singleton,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Visibility {
    #[default]
    Public,
    Protected,
    Private,
}
