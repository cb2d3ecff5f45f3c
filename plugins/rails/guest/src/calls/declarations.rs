//! The associations that a model's macros name. Rails raises only once they are used, so these
//! are warnings.

use rbkind_sdk::{Finding, Place, Type};

use super::{ModelCall, missing};
use crate::inflector::Inflector;
use crate::model::{association_class, table_of};

impl ModelCall<'_> {
    pub(super) fn check_declaration(&self) -> Vec<Finding> {
        match self.call.method.as_str() {
            "belongs_to" | "has_many" | "has_one" => {
                self.check_through().into_iter().chain(self.check_inverse()).collect()
            }
            "accepts_nested_attributes_for" => {
                let names = self.call.arguments.iter().enumerate();
                let check = |(index, name): (usize, &Type)| {
                    self.check_exists(self.model, name.as_text()?, Place::Argument(index))
                };
                names.filter_map(check).collect()
            }
            "delegate" => Vec::from_iter(self.check_delegate()),
            _ => Vec::new(),
        }
    }

    fn check_through(&self) -> Option<Finding> {
        let (name, through) = (self.call.arguments.first()?.as_text()?, self.option("through")?);
        let Some(middle) = self.class_of(through) else {
            return self.check_exists(self.model, through, Place::Keyword("through".into()));
        };
        if self.call.keyword("source").is_some() {
            return self.check_exists(
                &middle,
                self.option("source")?,
                Place::Keyword("source".into()),
            );
        }
        let singular = Inflector::load(self.host).singularize(name);
        self.check_exists(&middle, name, Place::Argument(0))?;
        self.check_exists(&middle, &singular, Place::Argument(0))
    }

    fn check_inverse(&self) -> Option<Finding> {
        let inverse =
            self.option("inverse_of").filter(|_| self.call.keyword("through").is_none())?;
        let target = self.class_of(self.call.arguments.first()?.as_text()?)?;
        self.check_exists(&target, inverse, Place::Keyword("inverse_of".into()))
    }

    fn check_delegate(&self) -> Option<Finding> {
        let is_method = |name: &&str| {
            name.starts_with(char::is_lowercase)
                && name.chars().all(|it| it.is_alphanumeric() || it == '_')
                && *name != "self"
        };
        let target = self.option("to").filter(is_method)?;
        table_of(self.host, self.model)?;
        // In `class << self`, it is a method of the class.
        let is_the_classes = || self.host.method(&self.call.receiver, target).found().is_some();
        (missing::is_absent(self.host, self.model, target) && !is_the_classes())
            .then(|| self.lacking(self.model, target, Place::Keyword("to".into())))
    }

    fn option(&self, name: &str) -> Option<&str> {
        self.call.keyword(name)?.as_text()
    }

    fn class_of(&self, association: &str) -> Option<String> {
        association_class(self.host, self.model, association).filter(|it| !it.is_empty())
    }

    fn check_exists(&self, model: &str, name: &str, place: Place) -> Option<Finding> {
        (association_class(self.host, model, name).is_none() && self.is_ruled_out(model, name))
            .then(|| self.lacking(model, name, place))
    }

    fn lacking(&self, model: &str, name: &str, place: Place) -> Finding {
        Finding::warning("unknown-association", self.lacks_association(model, name)).at(place)
    }
}
