// Serves the calls of toolchains.py from the generated module.
mod stats;

use stats::Moments;

fn state(numbers: &[$real]) -> Moments {
    unsafe { std::mem::transmute::<[$real; $size], Moments>(numbers.try_into().unwrap()) }
}

#[allow(unused_variables, unused_mut, unused_assignments)]
fn main() {
    let mut lines = std::io::stdin().lines().map(Result::unwrap);
    while let (Some(head), Some(body)) = (lines.next(), lines.next()) {
        let head: Vec<&str> = head.split(' ').collect();
        let numbers: Vec<$real> = body.split(' ').map(|text| text.parse().unwrap()).collect();
        let n: usize = head[1].parse().unwrap();
        let (xs, ws) = numbers[$size..].split_at(n);
        let ws = (head[2] != "-1").then_some(ws);
        let (mut s, mut out, mut refused) = (state(&numbers[..$size]), [0.0 as $real; $count], false);
        match head[0] {
            $calls
            _ => s = Moments::default(),
        }
        print!("{}", u8::from(refused));
        let flat: [$real; $size] = unsafe { std::mem::transmute(s) };
        for &value in flat.iter().chain(&out) {
            print!(" {:e}", f64::from(value));
        }
        println!();
    }
}
