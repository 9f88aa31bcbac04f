/// One machine's share of a job.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    /// From 0.
    index: usize,
    count: usize,
}

impl Shard {
    /// `I/N`. `0/N` is `N/N`, so the shards may be counted from 1 or from 0.
    pub fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        match numbers {
            Some((0, count @ 1usize..)) => Ok(Self { index: count - 1, count }),
            Some((number @ 1usize.., count)) if number <= count => Ok(Self { index: number - 1, count }),
            _ => Err("it takes I/N, such as 2/8, with I at most N".into()),
        }
    }

    /// Whether there are enough models to deal out whole, so that each is loaded once.
    pub fn splits_by_model(self, models: usize) -> bool {
        models >= self.count
    }

    /// Whether the item with this number falls to this shard.
    pub fn takes(self, item: usize) -> bool {
        item % self.count == self.index
    }
}
