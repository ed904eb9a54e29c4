use super::*;

/// The moment in UTC that a text stands for, or "none".
fn read(text: &str) -> String {
    let stamp = parse_written(text, DateOrder::Dmy).or_else(|| parse_numeric(text));
    match stamp.and_then(|stamp| stamp.instant()) {
        Some(instant) => DateTime::from_timestamp_nanos(instant).naive_utc().to_string(),
        None => "none".into(),
    }
}

#[test]
fn the_usual_spellings_of_a_day_agree() {
    for text in [
        "2021-03-04",
        "2021.03.04",
        "4/3/21",
        "04-Mar-2021",
        "Thu, March 4th, 2021",
        "20210304",
        "44259",
        "1614816000",
        "2021年3月4日",
        "2021년 3월 4일",
        "04MAR21",
        "4. März 2021",
        "jeudi 4 mars 2021",
        "4 de marzo de 2021",
        "04-mrt-2021",
        "4. maaliskuuta 2021",
    ] {
        assert_eq!(read(text), "2021-03-04 00:00:00", "{text}");
    }
}

#[test]
fn the_usual_spellings_of_a_moment_agree() {
    for text in [
        "2021-03-04T14:30:00Z",
        "2021-03-04 09:30:00-05:00",
        "04.03.2021 14:30",
        "4/3/2021 2:30:00 PM",
        "20210304 143000",
        "202103041430",
        "44259.6041666667",
        "1614868200000",
        "1614868200000000000",
    ] {
        assert_eq!(read(text), "2021-03-04 14:30:00", "{text}");
    }
}

#[test]
fn a_month_or_a_quarter_is_dated_by_its_last_day() {
    for text in ["202103", "2021-03", "Mar 2021", "2021Q1", "2021M03", "2021m3"] {
        assert_eq!(read(text), "2021-03-31 00:00:00", "{text}");
    }
}

#[test]
fn numbers_and_names_are_no_dates() {
    for text in ["1.5", "2021-13-01", "1,234.56", "-1.2.20", "AAPL", "2021.03", "2021-03-04 25:00", "12.5"] {
        assert_eq!(read(text), "none", "{text}");
    }
}

#[test]
fn the_order_is_inferred_or_asked_for() {
    assert_eq!(infer_order(&["01/02/2020", "13/02/2020"]), Ok(DateOrder::Dmy));
    assert_eq!(infer_order(&["2/27/25", "2/28/25"]), Ok(DateOrder::Mdy));
    assert_eq!(infer_order(&["20-01-14", "20-01-15", "20-01-16"]), Ok(DateOrder::Ymd));
    let error = infer_order(&["01/02/2020", "01/03/2020"]).unwrap_err();
    assert_eq!(error.resolving_settings()[0], Setting::DateOrder);
}
