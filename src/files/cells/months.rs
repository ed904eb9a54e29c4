//! The names of months and weekdays.

use super::words::word;

/// January to December in each language, without accents. Where an abbreviation fits two, the earlier wins.
const MONTHS: [&str; 13] = [
    "january february march april may june july august september october november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "janner feber mrz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januari februari mrt april mei juni juli augustus september oktober november december",
    "januar februar marts april maj juni juli august september oktober november december",
    "januar februar mars april mai juni juli august september oktober november desember",
    "januari februari mars april maj juni juli augusti september oktober november december",
    "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesakuuta heinakuuta elokuuta syyskuuta \
     lokakuuta marraskuuta joulukuuta",
];

/// Monday to Sunday, in English, German, French, Spanish, Italian and Dutch.
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday \
    montag dienstag mittwoch donnerstag freitag samstag sonntag \
    lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo \
    lunedi martedi mercoledi giovedi venerdi sabato domenica \
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag";

/// No name is abbreviated to fewer letters.
const SHORTEST: usize = 3;

/// The month, from 1 to 12, that `name` spells or abbreviates.
pub fn month_named(name: &str) -> Option<u32> {
    let start = word(name);
    if start.len() < SHORTEST {
        return None;
    }
    for language in MONTHS {
        let numbered = language.split_ascii_whitespace().zip(1..);
        let mut fitting = numbered.filter(|(month, _)| month.starts_with(&start));
        if let Some((_, number)) = fitting.next() {
            // "jui" could be juin or juillet.
            return fitting.next().is_none().then_some(number);
        }
    }
    None
}

/// Whether `name` spells or abbreviates a day of the week.
pub fn is_weekday(name: &str) -> bool {
    let start = word(name);
    start.len() >= SHORTEST && WEEKDAYS.split_ascii_whitespace().any(|day| day.starts_with(&start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_has_twelve_months_that_read_back() {
        for language in MONTHS {
            let months: Vec<u32> = language.split_ascii_whitespace().filter_map(month_named).collect();
            assert_eq!(months, Vec::from_iter(1..=12), "{language}");
        }
    }

    #[test]
    fn an_abbreviation_of_two_months_names_neither() {
        assert_eq!(month_named("jui"), None);
        assert_eq!(month_named("juil"), Some(7));
    }
}
