// Serves the calls of toolchains.py from the generated module.
mod stats;

use stats::{Error, Moments, STATE_SIZE};

fn run(op: &str, s: &mut Moments, xs: &[f64], ws: Option<&[f64]>) -> Result<(), Error> {
    match op {
        "empty" => *s = Moments::default(),
        "push" => s.push(xs[0], ws.map_or(1.0, |ws| ws[0]))?,
        "update" => s.update(xs, ws)?,
        "remove" => s.remove(xs, ws)?,
        "merge" => s.merge(&Moments(xs.try_into().unwrap())),
        "from_moments" => *s = Moments::from_moments(xs.try_into().unwrap())?,
        _ => {}
    }
    Ok(())
}

fn main() {
    let mut lines = std::io::stdin().lines().map(Result::unwrap);
    while let (Some(head), Some(body)) = (lines.next(), lines.next()) {
        let head: Vec<&str> = head.split(' ').collect();
        let numbers: Vec<f64> = body.split(' ').map(|text| text.parse().unwrap()).collect();
        let (state, batch) = numbers.split_at(STATE_SIZE);
        let (xs, ws) = batch.split_at(head[1].parse().unwrap());
        let mut s = Moments(state.try_into().unwrap());
        let result = run(head[0], &mut s, xs, (head[2] != "-1").then_some(ws));
        print!("{}", u8::from(result.is_err()));
        for value in s.0.iter().chain(&s.moments()) {
            print!(" {value:e}");
        }
        println!();
    }
}
