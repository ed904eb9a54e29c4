//! A weighted mean of other models' forecasts.

use std::ops::RangeInclusive;

use rayon::prelude::*;

use super::entry::Entry;
use super::forecast::Draft;
use super::model::{Fitted, Model, recall};
use super::options::{Options, declare};
use super::report::{Estimates, Exhibit};
use super::spec::{Spec, split_outside_parentheses};
use crate::error::Result;
use crate::market::{Past, Shape};
use crate::note::{Note, information};
use crate::numeric::{Matrix, Progress, linalg};
use crate::text::percent;

/// A blend of the user's own choosing.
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

const WEIGHTS: RangeInclusive<f64> = 1e-6..=1e6;

/// Several models, with weights that sum to one.
pub struct Blend {
    members: Vec<Member>,
}

/// A model to be blended.
pub struct Member {
    /// What the model is called in the blend's notes.
    pub spec: Spec,
    pub weight: f64,
    pub model: Box<dyn Model>,
}

impl Blend {
    /// Takes weights on any scale.
    pub fn new(mut members: Vec<Member>) -> Self {
        let total: f64 = members.iter().map(|member| member.weight).sum();
        for member in &mut members {
            member.weight /= total;
        }
        Self { members }
    }

    fn from_options(options: &Options) -> Result<Self> {
        let texts = split_outside_parentheses(options.text("models"), '+')?;
        let specs: Vec<Spec> = texts.into_iter().map(str::parse).collect::<Result<_>>()?;
        let weights = match options.text("weights") {
            "equal" => vec![1.0; specs.len()],
            _ => options.numbers("weights", WEIGHTS)?,
        };
        if weights.len() != specs.len() {
            let expected = format!("equal, or one weight for each of the {} members", specs.len());
            return Err(options.reject("weights", expected));
        }
        let mut members = Vec::new();
        for (spec, weight) in specs.into_iter().zip(weights) {
            let model = options.build_model(&spec)?;
            members.push(Member { spec, weight, model });
        }
        Ok(Self::new(members))
    }

    /// The name of the member at `place`, numbered if another has it too.
    fn label(&self, place: usize) -> String {
        let name = &self.members[place].spec.name;
        let namesakes = |members: &[Member]| members.iter().filter(|other| other.spec.name == *name).count();
        if namesakes(&self.members) == 1 {
            return name.clone();
        }
        format!("{name}{}", namesakes(&self.members[..=place]))
    }
}

impl Model for Blend {
    fn needs(&self, shape: Shape) -> Result<usize> {
        let mut most = 0;
        for member in &self.members {
            let needed = member.model.needs(shape).map_err(|error| error.at(&member.spec.name))?;
            most = most.max(needed);
        }
        Ok(most)
    }

    fn fit(&self, past: Past, earlier: Option<&dyn Fitted>, progress: &Progress) -> Result<Box<dyn Fitted>> {
        let earlier: Option<&FittedBlend> = recall(earlier);
        let mut members = Vec::new();
        for (place, Member { spec, weight, model }) in self.members.iter().enumerate() {
            let own_earlier = earlier.and_then(|blend| blend.fit_of(spec));
            let fitted = model.fit(past, own_earlier, progress).map_err(|error| error.at(&spec.name))?;
            members.push(FittedMember {
                spec: spec.clone(),
                label: self.label(place),
                weight: *weight,
                fitted,
            });
        }
        Ok(Box::new(FittedBlend { members }))
    }
}

/// The fit of a [`Blend`].
pub struct FittedBlend {
    pub members: Vec<FittedMember>,
}

/// The fit of one member of a blend.
pub struct FittedMember {
    pub spec: Spec,
    pub weight: f64,
    /// What its parameters, notes and exhibits are filed under.
    label: String,
    fitted: Box<dyn Fitted>,
}

impl FittedBlend {
    fn fit_of(&self, spec: &Spec) -> Option<&dyn Fitted> {
        let member = self.members.iter().find(|member| member.spec == *spec)?;
        Some(member.fitted.as_ref())
    }
}

impl Fitted for FittedBlend {
    fn observe(&mut self, past: Past) -> Result<()> {
        for member in &mut self.members {
            member.fitted.observe(past)?;
        }
        Ok(())
    }

    fn draft(&self, past: Past, horizon: usize) -> Result<Draft> {
        let drafts: Vec<Result<Draft>> =
            self.members.par_iter().map(|member| member.fitted.draft(past, horizon)).collect();
        let assets = past.assets().len();
        let mut mean = Draft::from(Matrix::zeros(assets, assets));
        for (member, draft) in self.members.iter().zip(drafts) {
            let draft = draft?;
            linalg::blend(&mut mean.matrix, 1.0, member.weight, &draft.matrix);
            for repair in draft.repairs {
                mean.repairs.push(format!("{}: {repair}", member.label));
            }
        }
        Ok(mean)
    }

    fn variances(&self, past: Past, horizon: usize) -> Result<Vec<f64>> {
        let mut means = vec![0.0; past.assets().len()];
        for member in &self.members {
            for (mean, variance) in means.iter_mut().zip(member.fitted.variances(past, horizon)?) {
                *mean += member.weight * variance;
            }
        }
        Ok(means)
    }

    fn caveats(&self, past: Past, horizon: usize) -> Result<Vec<Note>> {
        let mut caveats = Vec::new();
        for member in &self.members {
            for caveat in member.fitted.caveats(past, horizon)? {
                caveats.push(caveat.at(&member.label));
            }
        }
        Ok(caveats)
    }

    fn estimates(&self, past: Past) -> Result<Estimates> {
        let mut estimates = Estimates::default();
        let mut parts = Vec::new();
        for member in &self.members {
            parts.push(format!("{} {}", percent(member.weight), member.spec));
            estimates.add(format!("{}.weight", member.label), member.weight);
        }
        estimates.notes.push(information!("a blend of {}", parts.join(", ")));
        for member in &self.members {
            let own = member.fitted.estimates(past)?;
            estimates.loss = estimates.loss.or(own.loss);
            estimates.absorb(&member.label, own);
        }
        Ok(estimates)
    }

    fn exhibits(&self, past: Past) -> Result<Vec<Exhibit>> {
        let mut exhibits = Vec::new();
        for member in &self.members {
            for mut exhibit in member.fitted.exhibits(past)? {
                exhibit.title = format!("{}: {}", member.label, exhibit.title);
                exhibits.push(exhibit);
            }
        }
        Ok(exhibits)
    }

    fn is_constant(&self) -> bool {
        self.members.iter().all(|member| member.fitted.is_constant())
    }
}
