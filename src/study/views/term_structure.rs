//! Forecast volatility against the horizon.

use crate::error::{Result, refuse};
use crate::market::calendar::{horizons_to_a_year, period_name};
use crate::models::report::{Exhibit, yearly_percent};
use crate::numeric::stats;
use crate::study::forecast::AssetForecast;

/// The assets' mean yearly volatility over each horizon from one period to a year. It takes a forecast for each.
pub fn exhibit(forecast: &AssetForecast) -> Result<Exhibit> {
    let Some(fit) = &forecast.fit else { refuse!("a ready matrix is the same for every horizon") };
    let periods_per_year = forecast.periods_per_year;
    let horizons = horizons_to_a_year(periods_per_year);
    let mut volatilities = Vec::new();
    for &horizon in &horizons {
        let variances = fit.fitted.variances(fit.past(), horizon)?;
        volatilities
            .push(stats::mean(variances.iter().map(|&variance| yearly_percent(variance, periods_per_year))));
    }
    let caption = format!("Mean volatility, % a year, by the horizon in {}s", period_name(periods_per_year));
    let points = horizons.iter().map(ToString::to_string).collect();
    Ok(Exhibit::lines("Term structure", &caption, points, vec![("forecast".into(), volatilities)]))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::models::report::Figure;
    use crate::numeric::Progress;
    use crate::setting::Setting;
    use crate::study::choices::Study;
    use crate::study::pipeline::Pipeline;

    #[test]
    fn each_point_is_the_forecast_for_its_horizon() {
        let study =
            Study::new().set(Setting::Data, "demo:fx").unwrap().set(Setting::Horizon, "month").unwrap();
        let forecast = Pipeline::default().forecast(&study, &Progress::default()).unwrap();
        let Figure::Lines { points, series } = exhibit(&forecast).unwrap().figure else {
            panic!("not lines")
        };
        let place = points.iter().position(|point| *point == forecast.horizon.to_string()).unwrap();
        let yearly = |variance: f64| yearly_percent(variance, forecast.periods_per_year);
        let expected = stats::mean(forecast.risk.variances().into_iter().map(yearly));
        assert_relative_eq!(series[0].1[place], expected, max_relative = 1e-12);
    }
}
