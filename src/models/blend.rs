//! A weighted mean of other models' forecasts.

use rayon::prelude::*;

use super::options::{Options, declare};
use super::registry::{self, Entry};
use super::report::{Estimates, Exhibit};
use super::spec::split_outside;
use super::{Draft, Fitted, Model, Spec};
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::note::{Note, information};
use crate::numeric::{Matrix, Progress, linalg};

pub const BLEND: Entry = Entry {
    name: "blend",
    summary: "A weighted mean of any models' forecasts",
    options: &[
        declare(
            "models",
            &["iewma+dcc", "panel-har+ewma"],
            "The members, joined by +, each with its options in parentheses",
        ),
        declare(
            "weights",
            &["equal", "2x1"],
            "One weight a member, joined by x; they are scaled to sum to one",
        ),
    ],
    searched: None,
    build: |options| Ok(Box::new(Blend::from_options(options)?)),
};

pub struct Blend {
    members: Vec<(Spec, f64, Box<dyn Model>)>,
}

impl Blend {
    pub fn new(members: Vec<(Spec, f64)>) -> Result<Self> {
        let total: f64 = members.iter().map(|(_, weight)| weight).sum();
        let build =
            |(spec, weight): (Spec, f64)| registry::build(&spec).map(|model| (spec, weight / total, model));
        Ok(Self { members: members.into_iter().map(build).collect::<Result<_>>()? })
    }

    fn from_options(options: &Options) -> Result<Self> {
        let specs: Vec<Spec> =
            split_outside(options.text("models"), '+')?.into_iter().map(str::parse).collect::<Result<_>>()?;
        let weights = if options.text("weights") == "equal" {
            vec![1.0; specs.len()]
        } else {
            options.numbers("weights", 1e-6..=1e6)?
        };
        if weights.len() != specs.len() {
            return Err(options
                .reject("weights", format!("equal, or one weight for each of the {} members", specs.len())));
        }
        Self::new(specs.into_iter().zip(weights).collect())
    }
}

impl Model for Blend {
    fn needs(&self, shape: Shape) -> Result<usize> {
        self.members.iter().try_fold(0, |most, (spec, _, model)| {
            Ok(most.max(model.needs(shape).map_err(|error| error.at(&spec.name))?))
        })
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let earlier: Option<&Mixture> = super::recall(earlier);
        let fit = |(spec, weight, model): &(Spec, f64, Box<dyn Model>)| {
            let own = earlier.and_then(|mixture| mixture.0.iter().find(|member| member.spec == *spec));
            let fitted = model
                .fit(past, own.map(|member| member.fitted.as_ref()), progress)
                .map_err(|error| error.at(&spec.name))?;
            Ok(Member { spec: spec.clone(), weight: *weight, fitted })
        };
        Ok(Box::new(Mixture(self.members.iter().map(fit).collect::<Result<_>>()?)))
    }
}

struct Member {
    spec: Spec,
    weight: f64,
    fitted: Box<dyn Fitted>,
}

struct Mixture(Vec<Member>);

impl Mixture {
    /// A member's name, numbered if another has it too.
    fn label(&self, place: usize) -> String {
        let name = &self.0[place].spec.name;
        let count = |members: &[Member]| members.iter().filter(|member| member.spec.name == *name).count();
        if count(&self.0) > 1 { format!("{name}{}", count(&self.0[..=place])) } else { name.clone() }
    }
}

impl Fitted for Mixture {
    fn observe(&mut self, past: Past) -> Result<()> {
        self.0.iter_mut().try_for_each(|member| member.fitted.observe(past))
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let drafts: Vec<Result<Draft>> =
            self.0.par_iter().map(|member| member.fitted.draft(past, horizon)).collect();
        let mut mean = Draft::from(Matrix::zeros(past.assets().len(), past.assets().len()));
        for (place, draft) in drafts.into_iter().enumerate() {
            let draft = draft?;
            linalg::blend(&mut mean.matrix, 1.0, self.0[place].weight, &draft.matrix);
            mean.repairs
                .extend(draft.repairs.iter().map(|repair| format!("{}: {repair}", self.label(place))));
        }
        Ok(mean)
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut all = Vec::new();
        for (place, member) in self.0.iter().enumerate() {
            let own = member.fitted.caveats(past, horizon)?;
            all.extend(own.into_iter().map(|caveat| caveat.at(self.label(place))));
        }
        Ok(all)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let parts: Vec<String> = self
            .0
            .iter()
            .map(|member| format!("{} {}", crate::text::percent(member.weight), member.spec))
            .collect();
        let mut estimates = Estimates {
            notes: vec![information!("a blend of {}", parts.join(", "))],
            ..Estimates::default()
        };
        (0..self.0.len())
            .for_each(|place| estimates.add(format!("{}.weight", self.label(place)), self.0[place].weight));
        for (place, member) in self.0.iter().enumerate() {
            let own = member.fitted.estimates(past)?;
            estimates.loss = estimates.loss.or(own.loss);
            estimates.absorb(&self.label(place), own);
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let mut all = Vec::new();
        for (place, member) in self.0.iter().enumerate() {
            all.extend(
                member
                    .fitted
                    .exhibits(past)?
                    .into_iter()
                    .map(|one| Exhibit { title: format!("{}: {}", self.label(place), one.title), ..one }),
            );
        }
        Ok(all)
    }

    fn is_constant(&self) -> bool {
        self.0.iter().all(|member| member.fitted.is_constant())
    }
}
