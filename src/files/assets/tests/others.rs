//! Styles, means and matrices.

use crate::error::Result;
use crate::files::assets::{NamedMatrix, read_matrix, read_means, read_styles};
use crate::files::hints::Hints;
use crate::files::testing::{assert_holds, folder_with, parquet, workbook};
use crate::table::{Format, Table};

fn assets() -> [String; 3] {
    ["A", "B", "C"].map(String::from)
}

/// Each group of A, B and C, as its name and its members' letters.
fn groups(bytes: impl AsRef<[u8]>) -> Result<Vec<String>> {
    let folder = folder_with(&[("own.csv", bytes.as_ref())]);
    let styles =
        read_styles(&folder.path().join("own.csv"), &assets(), None, &Hints::default(), &mut Vec::new())?;
    let letters =
        |members: &[usize]| members.iter().map(|&asset| assets()[asset].clone()).collect::<String>();
    Ok(styles.groups().iter().map(|group| format!("{} {}", group.name, letters(&group.members))).collect())
}

fn means(text: &str, unit: f64) -> Result<Vec<f64>> {
    let folder = folder_with(&[("own.csv", text.as_bytes())]);
    read_means(&folder.path().join("own.csv"), &assets()[..2], unit, &Hints::default(), &mut Vec::new())
}

fn matrix(bytes: impl AsRef<[u8]>) -> Result<NamedMatrix> {
    let folder = folder_with(&[("own.csv", bytes.as_ref())]);
    read_matrix(&folder.path().join("own.csv"), &Hints::default())
}

#[test]
fn every_styles_file_gives_the_same_groups() {
    for text in [
        "asset,sector\nA,Santé publique\nB,Energy\nC,Energy\n",
        "asset,sector\nA,Santé publique\nB,Energy\nc,ENERGY \n",
        "My sectors,2024\n\nsector;Ticker\nSanté publique;A\nEnergy;B\nEnergy;C\nSource: me\n",
        "firm,sector\nA,\"Santé\npublique\"\nB,Energy\nC,Energy\nC,Energy\n",
        "A fund\n\nTicker,Name,sector,Market Value,Shares\nA,Alpha,Santé publique,5,1\nB,Beta,Energy,3,1\n\
         C,Gamma,Energy,2,1\n-,Future,Other,0,1\n-,Future,Other,0,1\n",
    ] {
        assert_eq!(groups(text).unwrap(), ["sector:Santé publique A", "sector:Energy BC"], "{text}");
    }
}

#[test]
fn levels_that_are_also_headings_do_not_start_a_table() {
    assert_eq!(
        groups("firm,kind,style\nA,Stock,Value\nB,Stock,Value\n").unwrap(),
        ["kind:Stock AB", "kind:unlabelled C", "style:Value AB", "style:unlabelled C"]
    );
}

#[test]
fn the_sheets_of_a_styles_file_are_kept_apart() {
    let bytes =
        workbook(&[("Sectors", "asset,sector\nA,Tech\nB,Energy"), ("Countries", "ticker,country\nC,US")]);
    assert_eq!(
        groups(bytes).unwrap(),
        ["sector:Tech A", "sector:Energy B", "sector:unlabelled C", "country:US C", "country:unlabelled AB"]
    );
}

#[test]
fn an_asset_in_two_levels_is_refused() {
    assert_holds(
        groups("asset,sector\nA,Tech\nA,Energy\n").unwrap_err(),
        "line 3, column 2 (sector): A comes twice",
    );
}

#[test]
fn the_assets_may_stand_in_any_column() {
    assert_eq!(means("name,mean,Ticker\nBeta,0.25,B\n\"Alpha, Inc.\",0.5,A\n", 1.0), Ok(vec![0.5, 0.25]));
}

#[test]
fn a_mean_with_a_percent_sign_is_scaled_once() {
    assert_eq!(means("asset,mean\nA,2%\nB,2\n", 0.01), Ok(vec![0.02, 0.02]));
}

#[test]
fn a_mean_that_is_missing_is_refused() {
    assert_holds(means("asset,mean\nA,0.1\nB,\n", 1.0).unwrap_err(), "no mean for B");
}

#[test]
fn a_matrix_is_matched_by_name_in_any_format() {
    let columns = Table::default().numbers("A", Format::Significant, [1.0, 0.5]).numbers(
        "B",
        Format::Significant,
        [0.5, 2.0],
    );
    for bytes in [
        b"Covariances\nasset;A;B\nB;0,5;2\nA;1;0,5\n".to_vec(),
        b"\"A\",\"B\"\n\"A\",1,0.5\n\"B\",0.5,2\n".to_vec(),
        b",10001,10002\n10001,1,0.5\n10002,0.5,2\n".to_vec(),
        workbook(&[("Cover", "Covariances"), ("S", ",A,B\nA,1,0.5\nB,0.5,2")]),
        parquet(columns.text("asset", ["A", "B"])),
    ] {
        let matrix = matrix(&bytes).unwrap().matrix;
        assert_eq!([matrix[(0, 0)], matrix[(0, 1)], matrix[(1, 1)]], [1.0, 0.5, 2.0]);
    }
}

#[test]
fn a_matrix_must_be_square_whole_and_symmetric() {
    assert_holds(matrix("asset,A,B\nA,1,0.5\nB,0.4,2").unwrap_err(), "B with A");
    assert_holds(matrix("asset,A,B\nA,1,0.5\n").unwrap_err(), "1 row and 2 columns");
    assert_holds(matrix("asset,A,B\nA,1,0.5\nC,0.5,2").unwrap_err(), "“B” has no row");
    assert_holds(matrix("asset,A,B\nA,1,0.5\nB,,2").unwrap_err(), "line 3 does not hold 2 numbers");
}
