//! Non-blocking exchange of boundary values with neighbouring ranks.

use mpi::traits::{Communicator, Destination, Source};

use super::World;
use super::world::Tag;

/// The buffers shared with one neighbour.
pub struct Link {
    pub rank: usize,
    pub outgoing: Vec<f32>,
    pub incoming: Vec<f32>,
}

impl World {
    /// Sends and receives on every link, and runs `meanwhile` while the messages travel.
    pub fn exchange(&self, links: &mut [Link], meanwhile: impl FnOnce()) {
        let Some(world) = &self.communicator else { return meanwhile() };
        mpi::request::scope(|scope| {
            let mut requests = Vec::with_capacity(links.len());
            for Link { rank, outgoing, incoming } in links {
                let (peer, tag) = (world.process_at_rank(*rank as i32), Tag::Halo as i32);
                requests.push((
                    peer.immediate_receive_into_with_tag(scope, &mut incoming[..], tag),
                    peer.immediate_send_with_tag(scope, &outgoing[..], tag),
                ));
            }
            meanwhile();
            for (receive, send) in requests {
                receive.wait_without_status();
                send.wait_without_status();
            }
        });
    }
}
