//! The real window, under Xvfb and driven by xdotool.

mod camera;
mod command;
mod demos;
mod desktop;
mod examples;
mod files;
mod fixture;
mod light;
mod panels;
mod shot;
mod widget;
mod window;
